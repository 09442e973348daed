package io.heaptape.report.compare;

import io.heaptape.explore.Ranking;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.report.Document;
import io.heaptape.report.TextReport;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;

/** Memory against device allocations, as SVG: a point for each run, and a line through those that no other beats in both. */
public final class TradeOffPlot {
    /**
     * A run.
     *
     * @param name what its tooltip starts with
     * @param label the text beside it, or empty
     * @param memory bytes, or a multiple of the floor
     */
    public record Point(String name, String label, long deviceAllocations, double memory, boolean vma) {}

    private record Box(double x, double y, double width, double height) {
        boolean meets(Box other) {
            return x < other.x + other.width
                    && other.x < x + width
                    && y < other.y + other.height
                    && other.y < y + height;
        }
    }

    private static final int WIDTH = 720;
    private static final int HEIGHT = 440;
    private static final int LEFT = 84;
    private static final int RIGHT = WIDTH - 30;
    private static final int TOP = 48;
    private static final int BOTTOM = HEIGHT - 44;
    private static final int LETTER = 7;
    private static final String OURS = "#0b5cad";
    private static final String VMA = "#c2571a";

    private final StringBuilder svg = new StringBuilder();
    private final List<Box> taken = new ArrayList<>();
    private final boolean bytes;
    private final double fewest;
    private final double most;
    private final double low;
    private final double high;

    private TradeOffPlot(List<Point> points, boolean bytes) {
        this.bytes = bytes;
        DoubleSummaryStatistics calls = points.stream()
                .mapToDouble(point -> log2((double) point.deviceAllocations))
                .summaryStatistics();
        DoubleSummaryStatistics memory =
                points.stream().mapToDouble(point -> log2(point.memory)).summaryStatistics();
        fewest = Math.floor(calls.getMin());
        most = Math.floor(calls.getMax()) + 1;
        double margin = Math.max(0.02, (memory.getMax() - memory.getMin()) / 12);
        low = Math.max(0, memory.getMin() - margin);
        high = memory.getMax() + margin;
    }

    /** A plot of at least one point, whose memory is in {@code bytes} or else a multiple of the floor. */
    public static String of(String title, List<Point> points, boolean bytes) {
        TradeOffPlot plot = new TradeOffPlot(points, bytes);
        plot.add(
                "<svg xmlns='http://www.w3.org/2000/svg' class='plot' viewBox='0 0 %d %d' width='%1$d' font-family='sans-serif' font-size='12'>",
                WIDTH, HEIGHT);
        plot.add("<rect width='%d' height='%d' fill='#fff'/>", WIDTH, HEIGHT);
        plot.add("<text x='4' y='16' font-weight='bold'>%s</text>", Document.escapeHtml(title));
        plot.axes();
        plot.front(points);
        points.forEach(plot::dot);
        points.stream().filter(point -> !point.label.isEmpty()).forEach(plot::label);
        return plot.svg + "</svg>\n";
    }

    private void axes() {
        for (double power = fewest; power <= most; power += Math.ceil((most - fewest) / 12)) {
            add(
                    "<path d='M%.1f %dV%d' stroke='#e6e9ee'/><text x='%1$.1f' y='%d' text-anchor='middle'>%d</text>",
                    x(power), TOP, BOTTOM, BOTTOM + 16, 1L << (int) power);
        }
        for (int i = 0; i <= 5; i++) {
            double at = low + (high - low) * i / 5;
            add(
                    "<path d='M%d %.1fH%d' stroke='#e6e9ee'/><text x='%d' y='%2$.1f' dy='4' text-anchor='end'>%s</text>",
                    LEFT, y(at), RIGHT, LEFT - 6, amount(StrictMath.pow(2, at)));
        }
        add("<text x='%d' y='36' text-anchor='end' fill='%s'>VMA is orange</text>", RIGHT, VMA);
        add("<text x='4' y='36' fill='#5b6675'>peak reserved%s</text>", bytes ? "" : " over the floor");
        add(
                "<text x='%d' y='%d' text-anchor='middle' fill='#5b6675'>device allocations; both scales are logarithmic, and the line joins the runs that no other beats in both</text>",
                WIDTH / 2, HEIGHT - 6);
    }

    private void front(List<Point> points) {
        add("<polyline fill='none' stroke='#7b8796' points='");
        List<Point> sorted = points.stream()
                .sorted(Comparator.comparingLong(Point::deviceAllocations).thenComparingDouble(Point::memory))
                .toList();
        for (Point point : Ranking.front(sorted, Point::memory, any -> false)) {
            add("%.1f,%.1f ", x(log2((double) point.deviceAllocations)), y(log2(point.memory)));
        }
        add("'/>");
    }

    private void dot(Point point) {
        double x = x(log2((double) point.deviceAllocations));
        double y = y(log2(point.memory));
        boolean named = !point.label.isEmpty();
        add(
                "<circle cx='%.1f' cy='%.1f' r='%d' fill='%s' opacity='%s'><title>%s: %s, %s</title></circle>",
                x,
                y,
                named ? 5 : 3,
                point.vma ? VMA : OURS,
                named ? "1" : "0.4",
                Document.escapeHtml(point.name),
                amount(point.memory),
                Words.count(point.deviceAllocations, "device allocation"));
        if (named) {
            taken.add(new Box(x - 5, y - 5, 10, 10));
        }
    }

    /** Takes the first place beside its point that is free. With none, the tooltip has to do. */
    private void label(Point point) {
        String text = Words.shorten(point.label, 36);
        double width = LETTER * text.length();
        for (int corner = 0; corner < 6; corner++) {
            boolean left = corner % 2 == 1;
            Box box = new Box(
                    x(log2((double) point.deviceAllocations)) + (left ? -6 - width : 6),
                    y(log2(point.memory)) + (corner < 2 ? -7 : corner < 4 ? -21 : 7),
                    width,
                    13);
            if (box.x >= LEFT && box.x + width <= WIDTH && taken.stream().noneMatch(box::meets)) {
                taken.add(box);
                add(
                        "<text x='%.1f' y='%.1f' text-anchor='%s' fill='%s' stroke='#fff' stroke-width='3' paint-order='stroke'>%s</text>",
                        left ? box.x + width : box.x,
                        box.y + 11,
                        left ? "end" : "start",
                        point.vma ? VMA : OURS,
                        Document.escapeHtml(text));
                return;
            }
        }
    }

    private String amount(double memory) {
        return bytes ? Sizes.format(Math.round(memory)) : TextReport.times(memory);
    }

    private double x(double power) {
        return LEFT + (RIGHT - LEFT) * (power - fewest) / (most - fewest);
    }

    private double y(double power) {
        return BOTTOM - (BOTTOM - TOP) * (power - low) / (high - low);
    }

    private static double log2(double value) {
        return StrictMath.log(Math.max(1, value)) / StrictMath.log(2);
    }

    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values));
    }
}
