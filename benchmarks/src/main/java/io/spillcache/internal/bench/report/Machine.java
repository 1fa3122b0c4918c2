package io.spillcache.internal.bench.report;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Describes where and when figures were taken. */
public final class Machine {
  private Machine() {}

  /** One sentence on the hardware and the JDK, with the file system of {@code dir}. */
  public static String describe(Path dir) throws IOException {
    OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
    return Table.literal(
        String.format(
            Locale.ROOT,
            "%s, %d%s processors, %.0f GiB of RAM, %s %s, %s; %s %s; %s.",
            cpuInfo("model name").orElse(System.getProperty("os.arch")),
            system.getAvailableProcessors(),
            cpuInfo("flags").orElse("").contains("hypervisor") ? " virtual" : "",
            system.getTotalMemorySize() / (double) (1 << 30),
            system.getName(),
            system.getVersion().replaceAll("[-+].*", ""),
            Files.getFileStore(dir).type(),
            System.getProperty("java.vm.name"),
            System.getProperty("java.version"),
            LocalDate.now(ZoneOffset.UTC)));
  }

  private static Optional<String> cpuInfo(String field) throws IOException {
    Path info = Path.of("/proc/cpuinfo");
    return (Files.isReadable(info) ? Files.readAllLines(info) : List.<String>of())
        .stream()
            .filter(line -> line.startsWith(field))
            .map(line -> line.substring(line.indexOf(':') + 1).strip())
            .findFirst();
  }
}
