package io.spillcache.internal.cli;

import io.spillcache.internal.cli.text.BadInputException;
import io.spillcache.internal.cli.text.Text;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystemException;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point. Exits with 0, with 1 for a failure, or with 2 for bad usage or input. */
@Command(
    name = "spillcache",
    description = "Replays traces on a hybrid RAM and flash cache, and sizes one.",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = ScopeType.INHERIT,
    sortOptions = false,
    abbreviateSynopsis = true,
    usageHelpAutoWidth = true,
    subcommands = {
      ReplayCommand.class,
      SizeCommand.class,
      InspectCommand.class,
      DropCommand.class,
      CommandLine.HelpCommand.class
    })
public final class Main {
  static final int FAILURE = 1;
  static final int BAD_INPUT = 2;

  final InputStream in;

  private Main(InputStream in) {
    this.in = in;
  }

  public static void main(String[] args) {
    System.exit(run(System.in, writer(FileDescriptor.out), writer(FileDescriptor.err), args));
  }

  private static PrintWriter writer(FileDescriptor stream) {
    return new PrintWriter(new FileOutputStream(stream), false, StandardCharsets.UTF_8);
  }

  /** Runs one command and returns its exit status. */
  public static int run(InputStream in, PrintWriter out, PrintWriter err, String... args) {
    CommandLine commands =
        new CommandLine(new Main(in))
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler((e, unused) -> badUsage(e, err))
            .setExecutionExceptionHandler((e, command, parsed) -> failed(e, err));
    try {
      int status = commands.execute(args);
      return out.checkError() ? complain(err, "cannot write to standard output", FAILURE) : status;
    } catch (OutOfMemoryError e) {
      return complain(
          err,
          "out of memory (" + e.getMessage() + "): give Java more, as in JAVA_OPTS=-Xmx8g",
          FAILURE);
    } finally {
      err.flush();
    }
  }

  private static int badUsage(ParameterException e, PrintWriter err) {
    CommandLine command = e.getCommandLine();
    if (command.getParseResult() != null && command.getParseResult().originalArgs().isEmpty()) {
      command.usage(err);
      return BAD_INPUT;
    }
    int status = complain(err, String.valueOf(e.getMessage()), BAD_INPUT);
    UnmatchedArgumentException.printSuggestions(e, err);
    err.println("See " + command.getCommandSpec().qualifiedName() + " --help");
    return status;
  }

  private static int failed(Exception e, PrintWriter err) {
    if (Boolean.getBoolean("spillcache.debug")) {
      e.printStackTrace(err);
    }
    // The cache refuses an impossible configuration, or another's files, as an illegal argument.
    boolean badInput = e instanceof BadInputException || e instanceof IllegalArgumentException;
    String message =
        e instanceof FileSystemException named
            ? named.getFile() + ": " + Text.reason(named)
            : Objects.requireNonNullElse(e.getMessage(), e.toString());
    return complain(err, message, badInput ? BAD_INPUT : FAILURE);
  }

  static int complain(PrintWriter err, String message, int status) {
    err.println("spillcache: " + Text.printable(message));
    return status;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"spillcache " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
