package io.spillcache.internal.hybrid;

import io.spillcache.ReadHandle;
import io.spillcache.internal.api.KeyGroup;
import io.spillcache.internal.hybrid.state.Groups;
import io.spillcache.internal.hybrid.write.Clearing;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/** One group of keys, as object caches see it. */
final class GroupView implements KeyGroup {
  private final byte[] prefix;
  private final Groups groups;
  private final Clearing clearing;
  private final BiConsumer<byte[], Consumer<ReadHandle>> walks;

  GroupView(
      byte[] prefix,
      Groups groups,
      Clearing clearing,
      BiConsumer<byte[], Consumer<ReadHandle>> walks) {
    if (prefix.length < 3
        || prefix[0] != MARK
        || Byte.toUnsignedInt(prefix[1]) != prefix.length - 2) {
      throw new IllegalArgumentException("a group's prefix must be the mark, a length and a name");
    }
    this.prefix = prefix.clone();
    this.groups = groups;
    this.clearing = clearing;
    this.walks = walks;
  }

  @Override
  public void endAll() {
    clearing.endGroup(prefix);
  }

  @Override
  public void forEach(BiConsumer<byte[], byte[]> visitor) {
    walks.accept(
        prefix,
        item -> {
          byte[] key = item.key();
          byte[] value = new byte[item.size()];
          item.memory().get(value);
          item.close();
          visitor.accept(key, value);
        });
  }

  @Override
  public void listen(Listener listener) {
    groups.listen(prefix, listener);
  }
}
