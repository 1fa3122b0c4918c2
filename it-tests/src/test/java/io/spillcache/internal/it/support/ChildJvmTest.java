package io.spillcache.internal.it.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChildJvmTest {
  static final class Echo {
    public static void main(String[] args) throws IOException {
      Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
      String line = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
      if (line == null) {
        throw new IllegalStateException("no input");
      }
      System.out.println(System.getProperty("greeting") + args[0] + line + "\nunread");
      System.in.read();
    }
  }

  @Test
  void aKillRunsNoHookAndLosesNoOutput() {
    try (ChildJvm child = ChildJvm.start(List.of("-Dgreeting=a"), Echo.class, "b")) {
      assertThat(child.ask("c")).isEqualTo("abc");
      assertThat(child.kill()).containsExactly("unread");
      assertThat(child.awaitExit()).isEqualTo(128 + 9);
    }
  }

  @Test
  void aFailureCarriesTheStandardError() {
    assertThatThrownBy(() -> ChildJvm.run(List.of(), Echo.class)).hasMessageContaining("no input");
  }
}
