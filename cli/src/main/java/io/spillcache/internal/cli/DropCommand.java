package io.spillcache.internal.cli;

import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.persist.CacheDirectory;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "drop",
    description = "Removes a stopped cache: its metadata, its shared memory and its flash tier.")
final class DropCommand implements Callable<Integer> {
  @Spec CommandSpec command = CommandSpec.create();

  @Parameters(paramLabel = "DIR", description = "The cache's persistence directory.")
  Path directory = Path.of("");

  @Override
  public Integer call() throws IOException {
    CacheDirectory.Dropped dropped = CacheDirectory.drop(directory);
    PrintWriter out = command.commandLine().getOut();
    dropped.deleted().forEach(path -> out.println("Removed " + Text.printable(path.toString())));
    dropped.left().forEach(what -> out.println("Left " + Text.printable(what)));
    return 0;
  }
}
