package io.spillcache.internal.hybrid.section;

import io.spillcache.Admission;
import io.spillcache.CacheConfig;
import io.spillcache.NvmConfig;
import io.spillcache.internal.api.BuiltInAdmission;
import io.spillcache.internal.core.ThrottledLog;
import io.spillcache.internal.hybrid.state.Pools;
import io.spillcache.internal.nvm.ItemParts;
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

  /** Whether the user lets an item onto flash, as they do if they have no policy. */
  public boolean admits(ItemParts item) {
    int pool = pools.exists(item.pool) ? item.pool : 0;
    return policy == null || admits(item.key(), item.valueLength + item.childBytes(), pool);
  }

  boolean admits(Exits.Question question) {
    return admits(question.key(), question.size(), question.pool());
  }

  private boolean admits(byte[] key, int size, int pool) {
    try {
      return Objects.requireNonNull(policy).admit(key.clone(), size, pools.nameOf(pool));
    } catch (Throwable failure) {
      errors.warn(complaint, failure);
      return false;
    }
  }
}
