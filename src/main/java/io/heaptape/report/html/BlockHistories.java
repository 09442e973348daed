package io.heaptape.report.html;

import io.heaptape.replay.check.LiveAllocation;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.measure.ProgressObserver;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * How full each part of a block was at each point of an axis. A long run has too many allocations to list, and this shows
 * where the others were.
 */
final class BlockHistories extends ProgressObserver {
    private static final int ROWS = 96;
    private static final int FOLLOWED = 512;

    /** A column has a digit for each row, from 0 for empty to 9 for full. It is empty where the one before it still holds. */
    private static final class History {
        final int firstPoint;
        final List<String> columns = new ArrayList<>();
        String last = "";
        /** Its free bytes, summed over the points at which it held something. */
        double waste;

        int chars;

        History(int firstPoint) {
            this.firstPoint = firstPoint;
        }
    }

    private final Axis axis;
    private final int budget;
    private final long wanted;
    private final Map<LiveBlock, History> histories = new LinkedHashMap<>();

    /**
     * Keeps the history of the block with id {@code wanted}, and then those of the most wasteful blocks, within
     * {@code budget} characters.
     */
    BlockHistories(Axis axis, int budget, long wanted) {
        this.axis = axis;
        this.budget = budget;
        this.wanted = wanted;
        axis.sample(this::addPoint);
    }

    private void addPoint() {
        for (LiveBlock block : now().layout().blocks()) {
            // A block that was passed over does not come back with half its history.
            if (axis.pointAfter(block.born()) == axis.size() - 1) {
                histories.put(block, new History(axis.size() - 1));
            }
            History history = histories.get(block);
            if (history != null) {
                addColumn(block, history);
            }
        }
        if (histories.size() > 2 * FOLLOWED) {
            histories
                    .keySet()
                    .retainAll(ranked().limit(FOLLOWED).map(Map.Entry::getKey).collect(Collectors.toSet()));
        }
    }

    private static void addColumn(LiveBlock block, History history) {
        double rowBytes = (double) block.block().size() / ROWS;
        double[] filled = new double[ROWS];
        for (LiveAllocation allocation : block.allocations()) {
            double start = (double) allocation.offset() / rowBytes;
            double end = Math.min(ROWS, start + (double) allocation.bytes() / rowBytes);
            for (int row = (int) Math.max(0, start); row < end; row++) {
                filled[row] += Math.min(end, row + 1) - Math.max(start, row);
            }
        }
        String column = DoubleStream.of(filled)
                .mapToObj(share -> Long.toString(Math.min(9, (long) Math.ceil(9 * share - 1e-9))))
                .collect(Collectors.joining());
        String written = column.equals(history.last) ? "" : column;
        history.columns.add(written);
        history.chars += written.length() + 3;
        history.last = column;
        history.waste +=
                block.isEmpty() ? 0 : rowBytes * (ROWS - DoubleStream.of(filled).sum());
    }

    private Stream<Map.Entry<LiveBlock, History>> ranked() {
        return histories.entrySet().stream()
                .sorted(Comparator.comparing((Map.Entry<LiveBlock, History> each) ->
                                each.getKey().block().id() != wanted)
                        .thenComparingDouble(each -> -each.getValue().waste));
    }

    /** By the block's id: its first point, and its columns from there on. */
    Map<String, Object> data() {
        Map<String, Object> data = new TreeMap<>();
        int chars = 0;
        for (Map.Entry<LiveBlock, History> each : ranked().toList()) {
            chars += each.getValue().chars;
            if (chars > budget && !data.isEmpty()) {
                break;
            }
            data.put(
                    Long.toString(each.getKey().block().id()),
                    List.of(each.getValue().firstPoint, each.getValue().columns));
        }
        return data;
    }
}
