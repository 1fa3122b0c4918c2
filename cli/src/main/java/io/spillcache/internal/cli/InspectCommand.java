package io.spillcache.internal.cli;

import io.spillcache.StartMode;
import io.spillcache.internal.cli.text.Sizes;
import io.spillcache.internal.cli.text.Table;
import io.spillcache.internal.cli.text.Text;
import io.spillcache.internal.nvm.FlashSpec;
import io.spillcache.internal.persist.CacheDirectory;
import io.spillcache.internal.persist.Metadata;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "inspect",
    description = "Shows what a persistence directory holds and what a start would keep.")
final class InspectCommand implements Callable<Integer> {
  @Spec CommandSpec command = CommandSpec.create();

  @Parameters(paramLabel = "DIR", description = "The cache's persistence directory.")
  Path directory = Path.of("");

  @Override
  public Integer call() throws IOException {
    CacheDirectory.Report report = CacheDirectory.inspect(directory);
    Table table = new Table(2);
    table.row("Directory", report.directory().toString());
    table.row("State", report.state());
    StartMode keeps = report.keeps();
    if (keeps != null) {
      table.row(
          "A start keeps",
          switch (keeps) {
                case WARM -> report.flashIsLost() ? "the RAM tier" : "everything";
                case NVM_ONLY -> "the flash tier";
                case COLD -> "nothing";
              }
              + " ("
              + keeps
              + ")");
    }
    table.row("Because", report.why());
    Metadata metadata = report.metadata();
    if (metadata != null) {
      describe(metadata, table);
    }
    for (Path file : report.sharedMemoryFiles()) {
      table.row("Shared memory", file + ", " + Sizes.format(file.toFile().length()));
    }
    table.print(command.commandLine().getOut());
    return 0;
  }

  private static void describe(Metadata metadata, Table table) {
    Metadata.Saved saved = metadata.saved();
    table.row("Starts", Text.count(metadata.generation()));
    table.row(
        "RAM",
        Sizes.format(metadata.shape().ramSize())
            + (saved == null ? "" : ", " + Text.count(saved.ramItems(), "item")));
    FlashSpec flash = metadata.shape().flash();
    if (flash == null) {
      table.row("Flash", "none");
    } else {
      table.row(
          "Flash",
          Sizes.format(flash.bytes())
              + (saved == null ? "" : ", " + Text.count(saved.nvmItems(), "item"))
              + (flash.rocksDb()
                  ? ", in the RocksDB database "
                  : flash.paths().size() > 1 ? ", in the files " : ", in the file ")
              + flash.place());
    }
    metadata
        .pools()
        .forEach(pool -> table.row("Pool", pool.name() + ", " + Sizes.format(pool.bytes())));
  }
}
