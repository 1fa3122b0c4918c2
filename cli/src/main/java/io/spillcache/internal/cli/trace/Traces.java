package io.spillcache.internal.cli.trace;

import io.spillcache.internal.cli.text.BadInputException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Opens traces of any format, compressed or not. */
public final class Traces {
  /** The longest line of a text trace, in bytes. */
  public static final int MAX_LINE = 65_536;

  private static final int NAMES_SHOWN = 3;

  private Traces() {}

  /** Opens a file, which may be a pipe. */
  public static Trace open(Path file, TraceSettings settings) {
    return open(List.of(Input.of(file)), settings);
  }

  /** Opens a stream, which the trace then owns. {@code length} is its bytes, or 0 if unknown. */
  public static Trace open(InputStream in, String name, long length, TraceSettings settings) {
    return open(List.of(Input.of(in, name, length)), settings);
  }

  /**
   * Opens inputs as one trace, merged by time. Whatever they hold, this and the trace's methods
   * throw only {@link BadInputException}.
   */
  public static Trace open(List<Input> inputs, TraceSettings settings) {
    return new Merged(inputs, settings);
  }

  /** Several names as one, such as "a, b, c and 7 more". */
  public static String names(List<String> names) {
    return names.size() <= NAMES_SHOWN
        ? String.join(", ", names)
        : String.join(", ", names.subList(0, NAMES_SHOWN))
            + " and "
            + (names.size() - NAMES_SHOWN)
            + " more";
  }

  private static final class Merged implements Trace {
    private final String name;
    private final TraceSettings settings;
    private final Notes notes = new Notes();
    private final Merge merge;
    private final @Nullable Completion completion;
    private final double keyShare;
    private long requests;

    Merged(List<Input> inputs, TraceSettings settings) {
      name = names(inputs.stream().map(Input::name).toList());
      this.settings = settings;
      merge = new Merge(inputs, settings, notes);
      completion = merge.leavesGaps() ? new Completion(merge, settings.valueSize(), notes) : null;
      Recorded recorded = merge.recorded();
      keyShare = recorded == null ? 1 : recorded.keyShare();
    }

    @Override
    public boolean next(Request request) {
      if (!(completion == null ? merge.next(request) : completion.next(request))) {
        return false;
      }
      if (settings.rate() > 0) {
        request.time = (long) (requests * 1000.0 / (settings.rate() * keyShare));
      }
      if (settings.ignoreTtl()) {
        request.ttl = 0;
      }
      requests += request.op == Op.EXPIRE ? 0 : 1;
      return true;
    }

    @Override
    public String name() {
      return name;
    }

    @Override
    public String description() {
      return merge.description();
    }

    @Override
    public Notes notes() {
      return notes;
    }

    @Override
    public @Nullable Recorded recorded() {
      return merge.recorded();
    }

    @Override
    public double progress() {
      return merge.progress();
    }

    @Override
    public void close() {
      merge.close();
    }
  }
}
