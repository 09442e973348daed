package io.heaptape.golden.text;

import io.heaptape.internal.Table;
import io.heaptape.replay.measure.Progress;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Running digests of every placement and device call of a run, in bounded space.
 *
 * <p>The digest is sampled at up to 2048 evenly spaced allocations, the steps. A line stands for up to 32 steps. It
 * shows the last of them in full, and has a trail of one character from each one's digest, which lets a mismatch be
 * traced to a step.
 */
final class PlacementLog extends ProgressObserver {
    static final String TITLE = "placements";

    private static final int MAX_STEPS = 2048;
    private static final int MAX_LINES = 64;
    private static final String ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";

    /** An allocation at which the digest was sampled. */
    record Step(long event, long frame, Event.Allocate allocate, long digest) {
        String where() {
            if (allocate.outcome() instanceof Outcome.Placed placed) {
                return "block " + placed.block() + " offset " + placed.offset();
            }
            return allocate.outcome() instanceof Outcome.Failed failed ? "failed: " + failed.cause() : "";
        }

        char trail() {
            return ALPHABET.charAt((int) (digest & 31));
        }
    }

    private final Digest digest = new Digest();
    private List<Step> steps = new ArrayList<>();
    private @Nullable Step last;
    private long stride = 1;
    private long allocations;

    @Override
    public void ran(Event event) {
        if (event instanceof Event.Allocate allocate) {
            allocated(allocate);
        } else if (event instanceof Event.Select select) {
            digest.add(event.op().number(), select.type());
        } else if (event instanceof Event.BlockAllocate block) {
            digest.add(event.op().number(), block.type(), block.size(), block.result());
        } else if (event instanceof Event.BlockCall call) {
            digest.add(event.op().number(), call.block(), call.result());
        } else if (event instanceof Event.BlockSync sync) {
            digest.add(event.op().number(), sync.block(), sync.offset(), sync.size());
        }
    }

    private void allocated(Event.Allocate allocate) {
        digest.add(allocate.op().number(), allocate.id());
        if (allocate.outcome() instanceof Outcome.Placed placed) {
            digest.add(placed.block(), placed.offset(), placed.type(), placed.size());
        } else if (allocate.outcome() instanceof Outcome.Failed failed) {
            digest.add(failed.cause());
        }
        Progress now = now();
        if (++allocations % stride != 0) {
            last = new Step(now.event(), now.frames(), allocate, 0);
            return;
        }
        last = null;
        steps.add(new Step(now.event(), now.frames(), allocate, digest.value()));
        if (steps.size() == MAX_STEPS) {
            steps = IntStream.range(0, MAX_STEPS / 2)
                    .mapToObj(i -> steps.get(2 * i + 1))
                    .collect(Collectors.toCollection(ArrayList::new));
            stride *= 2;
        }
    }

    @Override
    public void end() {
        if (last != null) {
            steps.add(new Step(last.event, last.frame, last.allocate, digest.value()));
        }
    }

    /** How many allocations there are from one step to the next. */
    long stride() {
        return stride;
    }

    /** The steps of each line. */
    List<List<Step>> lines() {
        int perLine = 1;
        while (steps.size() > perLine * MAX_LINES) {
            perLine *= 2;
        }
        List<List<Step>> lines = new ArrayList<>();
        for (int from = 0; from < steps.size(); from += perLine) {
            lines.add(steps.subList(from, Math.min(from + perLine, steps.size())));
        }
        return lines;
    }

    String text() {
        Table table = new Table("rrrlll").row("event", "frame", "id", "placement", "digest", "trail");
        for (List<Step> line : lines()) {
            Step step = line.get(line.size() - 1);
            StringBuilder trail = new StringBuilder();
            line.forEach(each -> trail.append(each.trail()));
            table.row(step.event, step.frame, "#" + step.allocate.id(), step.where(), Digest.text(step.digest), trail);
        }
        return TITLE + "\n" + table.text("  ") + "\ndigest of the whole run " + Digest.text(digest.value()) + "\n";
    }
}
