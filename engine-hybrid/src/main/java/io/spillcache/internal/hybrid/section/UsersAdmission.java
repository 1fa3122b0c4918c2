package io.spillcache.internal.hybrid.section;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.hybrid.state.Pools;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The admission policy, if the user wrote it. It is asked outside the sections. */
public final class UsersAdmission {
  private final @Nullable Admission policy;
  private final Pools pools;
  private final ThrottledLog errors;
  private final String complaint;

  public UsersAdmission(CacheConfig config, Pools pools, ThrottledLog errors) {
    policy =
        config
            .nvm()
            .map(NvmConfig::admission)
            .filter(own -> !(own instanceof BuiltInAdmission))
            .orElse(null);
    this.pools = pools;
    this.errors = errors;
    complaint = "The admission policy of cache " + config.name() + " threw";
  }

  public boolean exists() {
    return policy != null;
  }

  boolean admits(Exits.Question question) {
    try {
      return Objects.requireNonNull(policy)
          .admit(question.key().clone(), question.size(), pools.nameOf(question.pool()));
    } catch (Throwable failure) {
      errors.warn(complaint, failure);
      return false;
    }
  }
}
