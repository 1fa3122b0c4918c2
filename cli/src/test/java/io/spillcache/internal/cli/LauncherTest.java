package io.spillcache.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Runs the launcher in a copy of the project's outline, with stand-ins for Maven and Java. */
@DisabledOnOs(OS.WINDOWS)
class LauncherTest {
  @TempDir Path home;
  private Path root;
  private Path source;

  @BeforeEach
  void makeProject() throws IOException {
    root = Files.createDirectories(home.resolve("my project")).toRealPath();
    script(root.resolve("spillcache"), Files.readString(Path.of("..", "spillcache")));
    Files.createFile(root.resolve("pom.xml"));
    source =
        Files.createFile(
            Files.createDirectories(root.resolve("engine-ram/src/main")).resolve("A.java"));
    script(
        home.resolve("bin/mvn"),
        "#!/bin/sh\ncat; echo built; mkdir -p cli/target; : > cli/target/spillcache.jar\n");
    script(home.resolve("bin/java"), "#!/bin/sh\nshift 2; printf '[%s]' \"$@\"; cat; exit 7\n");
    Files.createSymbolicLink(home.resolve("bin/link"), Path.of("../my project/spillcache"));
  }

  @Test
  void buildsOnlyWhenNeededAndPassesEverythingThrough() throws IOException, InterruptedException {
    Cli first = launch();
    assertThat(first.out()).isEqualTo("[" + root + "/cli/target/spillcache.jar][a b][*]input");
    assertThat(first.err()).contains("built");
    assertThat(first.status()).isEqualTo(7);

    assertThat(launch().err()).isEmpty();

    Instant edited = Files.getLastModifiedTime(source).toInstant();
    Files.setLastModifiedTime(
        root.resolve("cli/target/spillcache.jar"), FileTime.from(edited.minusSeconds(5)));
    assertThat(launch().err()).contains("built");
  }

  @Test
  void aFailedBuildRunsNothing() throws IOException, InterruptedException {
    script(home.resolve("bin/mvn"), "#!/bin/sh\nexit 3\n");
    Cli run = launch();
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("the build failed");
  }

  private Cli launch() throws IOException, InterruptedException {
    ProcessBuilder builder =
        new ProcessBuilder("bin/link", "a b", "*")
            .directory(home.toFile())
            .redirectInput(Files.writeString(home.resolve("in"), "input").toFile())
            .redirectOutput(home.resolve("out").toFile())
            .redirectError(home.resolve("err").toFile());
    builder.environment().put("PATH", home.resolve("bin") + ":" + System.getenv("PATH"));
    builder.environment().put("JAVA_HOME", home.toString());
    builder.environment().remove("JAVA_OPTS");
    int status = builder.start().waitFor();
    return new Cli(
        status, Files.readString(home.resolve("out")), Files.readString(home.resolve("err")));
  }

  private static void script(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
    Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
  }
}
