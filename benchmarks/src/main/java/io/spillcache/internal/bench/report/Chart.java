package io.spillcache.internal.bench.report;

import java.awt.Color;
import java.awt.Dimension;
import java.awt.Font;
import java.awt.Rectangle;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.DecimalFormat;
import java.text.DecimalFormatSymbols;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.parsers.ParserConfigurationException;
import org.apache.batik.svggen.SVGGraphics2D;
import org.jfree.chart.ChartFactory;
import org.jfree.chart.JFreeChart;
import org.jfree.chart.block.BlockBorder;
import org.jfree.chart.labels.StandardCategoryItemLabelGenerator;
import org.jfree.chart.plot.CategoryPlot;
import org.jfree.chart.plot.PlotOrientation;
import org.jfree.chart.renderer.category.BarRenderer;
import org.jfree.chart.renderer.category.StandardBarPainter;
import org.jfree.chart.ui.RectangleInsets;
import org.jfree.data.category.DefaultCategoryDataset;
import org.w3c.dom.Element;

/**
 * Draws the headline tables as bars. It reads them from the page, so that the two agree even when a
 * run has replaced only one of them.
 */
public final class Chart {
  public static final String RAM_HEADING = "million operations a second";
  public static final String FLASH_HEADING = "thousand hits a second";

  /** In a flash row's title, what comes between the workload and the peer. */
  public static final String BESIDE = ", beside ";

  private static final String OURS = "Spillcache";
  private static final Map<String, Color> COLORS =
      Map.of(
          OURS,
          new Color(0x0072B2),
          "Caffeine",
          new Color(0xE69F00),
          "OHC",
          new Color(0x009E73),
          "Ehcache",
          new Color(0x999999),
          "RocksDB",
          new Color(0xCC79A7));
  private static final int WIDTH = 860;
  private static final Font FONT = new Font(Font.SANS_SERIF, Font.PLAIN, 12);

  private Chart() {}

  /** Writes the chart as SVG, unless the page has neither table yet. */
  public static void write(Page page, Path file) throws IOException {
    DefaultCategoryDataset ram = new DefaultCategoryDataset();
    List<List<String>> rows = page.table(RAM_HEADING);
    for (List<String> row : rows.stream().skip(1).toList()) {
      for (int i = 1; i < row.size(); i++) {
        if (COLORS.containsKey(rows.get(0).get(i)) && !row.get(0).contains("thread")) {
          ram.addValue(Format.parse(row.get(i)), rows.get(0).get(i), row.get(0));
        }
      }
    }
    DefaultCategoryDataset flash = new DefaultCategoryDataset();
    for (List<String> row : page.table(FLASH_HEADING).stream().skip(1).toList()) {
      String[] title = row.get(0).split(BESIDE, 2);
      flash.addValue(Format.parse(row.get(1)), OURS, title[0]);
      flash.addValue(Format.parse(row.get(2)), title[1], title[0]);
    }
    SVGGraphics2D svg = canvas();
    int height = draw(svg, 0, "RAM: " + RAM_HEADING + ", 2 threads", ram);
    height +=
        draw(svg, height, "Flash: " + FLASH_HEADING + " (Ehcache reads the page cache)", flash);
    if (height > 0) {
      svg.setSVGCanvasSize(new Dimension(WIDTH, height));
      Element root = svg.getRoot();
      root.setAttribute("viewBox", "0 0 " + WIDTH + " " + height);
      Files.createDirectories(file.toAbsolutePath().getParent());
      try (Writer out = Files.newBufferedWriter(file)) {
        svg.stream(root, out, false, false);
      }
    }
  }

  private static SVGGraphics2D canvas() {
    try {
      return new SVGGraphics2D(
          DocumentBuilderFactory.newInstance().newDocumentBuilder().newDocument());
    } catch (ParserConfigurationException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Draws a panel from {@code top} down, and returns its height. */
  private static int draw(SVGGraphics2D svg, int top, String title, DefaultCategoryDataset data) {
    if (data.getRowCount() == 0) {
      return 0;
    }
    JFreeChart chart =
        ChartFactory.createBarChart(
            title, null, null, data, PlotOrientation.HORIZONTAL, true, false, false);
    chart.setPadding(new RectangleInsets(12, 4, 8, 4));
    chart.getTitle().setFont(FONT.deriveFont(Font.BOLD, 15));
    chart.getLegend().setItemFont(FONT);
    chart.getLegend().setFrame(BlockBorder.NONE);
    CategoryPlot plot = chart.getCategoryPlot();
    plot.setBackgroundPaint(Color.WHITE);
    plot.setOutlineVisible(false);
    plot.setRangeGridlinesVisible(false);
    plot.getRangeAxis().setVisible(false);
    plot.getRangeAxis().setUpperMargin(0.1);
    plot.getDomainAxis().setTickLabelFont(FONT);
    plot.getDomainAxis().setLowerMargin(0.01);
    plot.getDomainAxis().setUpperMargin(0.01);
    BarRenderer bars = (BarRenderer) plot.getRenderer();
    bars.setBarPainter(new StandardBarPainter());
    bars.setItemMargin(0.05);
    bars.setDefaultItemLabelGenerator(
        new StandardCategoryItemLabelGenerator(
            " {2}", new DecimalFormat("#,##0.###", DecimalFormatSymbols.getInstance(Locale.ROOT))));
    bars.setDefaultItemLabelsVisible(true);
    bars.setDefaultItemLabelFont(FONT.deriveFont(11f));
    for (int i = 0; i < data.getRowCount(); i++) {
      bars.setSeriesPaint(i, COLORS.get(data.getRowKey(i).toString()));
    }
    int height = 90 + 17 * data.getRowCount() * data.getColumnCount();
    chart.draw(svg, new Rectangle(0, top, WIDTH, height));
    return height;
  }
}
