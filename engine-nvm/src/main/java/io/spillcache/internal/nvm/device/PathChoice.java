package io.spillcache.internal.nvm.device;

import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/** Chooses a file's I/O path, by trying a real read on each in turn. */
class PathChoice {
  /** How long a caller waits in a private queue, and how long the kernel may refuse requests. */
  private static final Duration PATIENCE = Duration.ofSeconds(1);

  /**
   * These lack {@code RWF_NOWAIT}, but do not wait for a device in {@code io_submit} as a rule.
   * Others that lack it may, and are better served by the JDK's threads.
   */
  private static final Set<String> PROMPT_FILE_SYSTEMS = Set.of("overlay", "tmpfs");

  private final LogFile log;
  private final Supplier<Crew> crews;
  private final KernelQueue.Factory queues;
  private final Duration patience;

  /** For each limit that cost a path, the cause and the remedy. */
  private final List<String> limits = new ArrayList<>();

  PathChoice(LogFile log, Supplier<Crew> crews, KernelQueue.Factory queues, Duration patience) {
    this.log = log;
    this.crews = crews;
    this.queues = queues;
    this.patience = patience;
  }

  static Device fastest(LogFile log, String name) throws IOException {
    return new PathChoice(log, () -> new Crew(name), NativePath::open, PATIENCE).open();
  }

  Device open() throws IOException {
    DirectFile file;
    try {
      file = DirectFile.open(log);
    } catch (IOException refused) {
      debug("O_DIRECT", refused);
      return new ChannelDevice(log, crews.get(), log::open);
    }
    Crew heir;
    try {
      file.preallocate();
      for (NativePath path : NativePath.values()) {
        try {
          return warned(
              new NativeDevice(
                  file, path, crews.get(), queues, patience, ReadLoops.countFor(processors())));
        } catch (IOException refused) {
          note(path, refused);
          if (path == NativePath.LINUX_AIO && !onlyLacksNoWait(refused)) {
            break;
          }
        }
      }
      heir = crews.get();
      heir.own(file); // closing it now would drop the caller's lock
    } catch (Throwable e) {
      file.close();
      throw e;
    }
    return warned(new ChannelDevice(log, heir, log::open));
  }

  private boolean onlyLacksNoWait(IOException refused) {
    try {
      return Errno.of(refused) == Errno.EOPNOTSUPP && PROMPT_FILE_SYSTEMS.contains(fileSystem());
    } catch (IOException unknown) {
      return false;
    }
  }

  int processors() {
    return Runtime.getRuntime().availableProcessors();
  }

  String fileSystem() throws IOException {
    return Files.getFileStore(log.path()).type();
  }

  private void note(NativePath path, IOException refused) {
    debug(path.ioPath, refused);
    String remedy = path.remedyFor(refused);
    if (remedy != null) {
      limits.add(refused.getMessage() + ". To have " + path.ioPath + ", " + remedy + ".");
    }
  }

  private void debug(String what, IOException refused) {
    System.getLogger("io.spillcache")
        .log(Level.DEBUG, () -> what + " is refused for " + log.path(), refused);
  }

  /** Never throws, since the device is open by now. */
  private Device warned(Device device) {
    try {
      if (!limits.isEmpty()) {
        String fallback = log.path() + " falls back to the I/O path " + device.ioPath() + ": ";
        System.getLogger("io.spillcache").log(Level.WARNING, fallback + String.join(" ", limits));
      }
    } catch (Throwable ignored) {
      // There is no other way to tell.
    }
    return device;
  }
}
