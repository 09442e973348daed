package io.heaptape.explain;

import io.heaptape.device.DeviceProfile;
import io.heaptape.explain.Survivors.Life;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.Kinship;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import io.heaptape.trace.Trace;
import io.heaptape.trace.TraceReader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** Finds what a trace keeps losing, and what else it keeps, from when the things were made that are live as play ends. */
public final class Growth {
    /** A group as play ends, and how fast it grew; that is 0 in a trace whose clock is not its frames. */
    public record Growing(Group group, long bytesPerFrame) {}

    /** With fewer ticks of the clock, growth cannot be told from loading. */
    public static final int LEAST_TICKS = 12;

    /** The first part in so many of a run is its loading. */
    private static final int LOADING = 10;

    /** In the last part in so many of its frames, a program may have begun to tear down. */
    private static final int TEARDOWN = 100;

    private static final int SAMPLES = 48;
    private static final int FOLLOWED = 1 << 12;

    /** What is younger than so many mean lives of its family, and than the longest, may well be freed yet. */
    private static final int LIVES = 3;

    private final boolean byFrames;
    private final long end;
    private final Kinship kinship = new Kinship();
    private final Survivors survivors = new Survivors(this::ended);
    private final Set<Life> atEndOfPlay = new LinkedHashSet<>();
    private final Map<String, long[]> levels = new HashMap<>();
    private final Map<String, LongSummaryStatistics> lives = new HashMap<>();
    private final Map<String, Long> freedWhenOld = new HashMap<>();
    private final List<Growing> growing = new ArrayList<>();
    private List<Group> kept = List.of();
    private long clock;
    private int sampled;

    /**
     * Reads a trace that has so many frames and destroys. Without frames, the destroys are the clock: they show work
     * being done, where allocations alone may be loading.
     */
    Growth(Trace trace, long frames, long destroys) {
        this.byFrames = frames >= LEAST_TICKS;
        this.end = byFrames ? frames : destroys;
        if (isJudged()) {
            read(trace);
            judge();
        }
    }

    /** Whether the trace is long enough to say. */
    public boolean isJudged() {
        return end >= LEAST_TICKS;
    }

    public List<Growing> growing() {
        return growing;
    }

    /** What else was made after loading and never freed, largest first. */
    public List<Group> kept() {
        return kept;
    }

    private void read(Trace trace) {
        try (TraceReader reader = trace.open()) {
            long number = 0;
            for (Event event = reader.next(); event != null; event = reader.next()) {
                survivors.take(event, ++number, clock);
                if (event.op() == (byFrames ? Op.FRAME : Op.DESTROY)) {
                    tick();
                }
            }
        }
        // With no frames, what goes at teardown cannot be told from what was loaded.
        if (!byFrames) {
            atEndOfPlay.addAll(survivors.now());
        }
    }

    private void tick() {
        clock++;
        while (sampled < SAMPLES && clock >= clockOf(sampled)) {
            sample(sampled++);
        }
        if (byFrames && (clock == end || clock == teardown())) {
            atEndOfPlay.addAll(survivors.now());
        }
    }

    private long clockOf(int sample) {
        return teardown() * (sample + 1) / SAMPLES;
    }

    private String familyOf(Life life) {
        return kinship.family(life).key();
    }

    private static long bytes(Life life) {
        return Math.min(life.request().size(), DeviceProfile.MAX_BYTES);
    }

    /** A family that is gone has no level that it never falls below, and is forgotten. */
    private void sample(int sample) {
        Map<String, Long> live = survivors.now().stream()
                .collect(Collectors.groupingBy(this::familyOf, Collectors.summingLong(Growth::bytes)));
        levels.keySet().retainAll(live.keySet());
        live.forEach((family, bytes) -> levels.computeIfAbsent(family, unused -> new long[SAMPLES])[sample] = bytes);
    }

    private void ended(Life life) {
        String family = familyOf(life);
        if (clock < end && (lives.size() < FOLLOWED || lives.containsKey(family))) {
            lives.computeIfAbsent(family, unused -> new LongSummaryStatistics()).accept(clock - life.clock);
            if (isOld(life) && clock < teardown()) {
                freedWhenOld.merge(family, 1L, Long::sum);
            }
        }
    }

    private long teardown() {
        return end - Math.max(1, end / TEARDOWN);
    }

    /** Whether it was made after loading, and at least a third of the run ago. */
    private boolean isOld(Life life) {
        return isAfterLoading(life.clock) && clock - life.clock >= end / 3;
    }

    private boolean isAfterLoading(long time) {
        return time >= Math.max(1, end / LOADING);
    }

    private void judge() {
        List<Life> others = new ArrayList<>();
        atEndOfPlay.stream().collect(Collectors.groupingBy(this::familyOf)).forEach((family, members) -> {
            List<Life> later =
                    members.stream().filter(life -> isAfterLoading(life.clock)).toList();
            long[] level = levels.getOrDefault(family, new long[SAMPLES]);
            Births rises = rises(level);
            Births births = births(later);
            // Where nothing is freed, the level is only a coarser view of the births.
            boolean rising = lives.containsKey(family) && rises.bytesKeepComing(end);
            boolean piling = births.keepComing(end) && pilesUp(family, later, level);
            if (rising || piling) {
                // Births overstate it where members are replaced, and the level where it falls back between levels.
                long rate = Math.min(rising ? rises.rate() : Long.MAX_VALUE, piling ? births.rate() : Long.MAX_VALUE);
                growing.add(new Growing(named(beforeTeardown(members), later), byFrames ? rate : 0));
            } else {
                LongSummaryStatistics dead = lives.getOrDefault(family, new LongSummaryStatistics());
                double young = Math.min(LIVES * dead.getAverage(), (double) Math.max(0, dead.getMax()));
                later.stream()
                        .filter(life -> life.isLive() && (double) (end - life.clock) > young)
                        .forEach(others::add);
            }
        });
        growing.sort(Comparator.comparing(Growing::group, Group.LARGEST_FIRST));
        kept = Group.of(others);
    }

    /** Old survivors are only waiting their turn if the old are freed more often than they stay, or if they took others' place. */
    private boolean pilesUp(String family, List<Life> later, long[] level) {
        List<Life> old = later.stream().filter(this::isOld).toList();
        LongSummaryStatistics range =
                LongStream.of(level).skip(SAMPLES / LOADING).summaryStatistics();
        return old.size() >= freedWhenOld.getOrDefault(family, 0L)
                && range.getMax() - range.getMin()
                        >= old.stream().mapToLong(Growth::bytes).sum() / 2;
    }

    /** Those that are live at the end, unless teardown had begun to take them. */
    private static List<Life> beforeTeardown(List<Life> members) {
        List<Life> last = members.stream().filter(Life::isLive).toList();
        return 2 * last.size() >= members.size() ? last : members;
    }

    private static Births births(List<Life> made) {
        Births births = new Births();
        made.forEach(life -> births.add(life.clock, bytes(life)));
        return births;
    }

    /**
     * The rises of the level that a family never falls below again, as if each were a survivor. That shows what grows
     * while its members are replaced. There are none unless they come to far more than the level swings.
     */
    private Births rises(long[] sampledLevel) {
        long[] level = sampledLevel.clone();
        Births rises = new Births();
        long swing = 0;
        for (int i = SAMPLES - 1; i > SAMPLES / LOADING; i--) {
            level[i - 1] = Math.min(level[i - 1], level[i]);
            swing = Math.max(swing, sampledLevel[i - 1] - level[i - 1]);
            if (level[i] > level[i - 1] && level[i - 1] > 0) {
                rises.add(clockOf(i), level[i] - level[i - 1]);
            }
        }
        return (level[SAMPLES - 1] - level[SAMPLES / LOADING]) / 2 > swing ? rises : new Births();
    }

    /** The one group of a family that grows by itself, if there is just one, and otherwise the whole family. */
    private Group named(List<Life> members, List<Life> later) {
        List<Group> groups = Group.of(members);
        Map<String, List<Life>> byGroup = later.stream()
                .collect(Collectors.groupingBy(life -> kinship.of(life).key()));
        List<Group> alone = groups.stream()
                .filter(group -> groups.size() == 1
                        || (2 * byGroup.getOrDefault(group.key(), List.of()).size() > later.size()
                                && births(byGroup.getOrDefault(group.key(), List.of()))
                                        .keepComing(end)))
                .toList();
        Group all = groups.stream().reduce(Group::and).orElseThrow();
        return alone.isEmpty()
                ? new Group(kinship.family(all.first()), all.count(), all.bytes(), all.first())
                : alone.get(0);
    }
}
