package io.heaptape.explain.growth;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heaptape.device.DeviceProfile;
import io.heaptape.replay.check.LiveBlock;
import io.heaptape.replay.group.Claim;
import io.heaptape.replay.group.Group;
import io.heaptape.replay.group.GroupNamer;
import io.heaptape.replay.group.Purpose;
import io.heaptape.replay.group.StatedClaim;
import io.heaptape.replay.measure.ProgressObserver;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds memory that grows steadily, as a leak does, and other memory that is kept after loading. It goes by the
 * creation times of what is still live when play ends. Allocations are judged in families, as {@link GroupNamer#family}
 * names them.
 */
public final class Growth extends ProgressObserver {
    /** A group as play ends, and how fast it grew; that is 0 in a trace whose clock is not its frames. */
    public record Growing(Group group, long bytesPerFrame) {}

    /** With fewer ticks of the clock, growth cannot be told from loading. */
    public static final int LEAST_TICKS = 12;

    /** The first {@code 1 / LOADING} of a run counts as loading. */
    static final int LOADING = 10;

    /** In the last {@code 1 / TEARDOWN} of its frames, a program may have begun to tear down. */
    private static final int TEARDOWN = 100;

    private static final int FOLLOWED = 1 << 12;

    /**
     * An allocation may yet be freed if it is younger than both this many mean lifetimes of its family and the longest.
     */
    private static final int LIVES = 3;

    /** What a claim or an empty block amounts to, and when it was made. */
    private record Life(Object holder, Claim claim, long clock) {
        long bytes() {
            return Math.min(claim.request().size(), DeviceProfile.MAX_BYTES);
        }
    }

    /** The members of a family that were freed during play. */
    private static final class Freed {
        final LongSummaryStatistics lives = new LongSummaryStatistics();
        long whenOld;
    }

    private final boolean byFrames;
    private final boolean ownBlocks;
    private final long end;
    private final GroupNamer namer = new GroupNamer();
    /** The live claims, by the events that made them. */
    private final LongObjectHashMap<Life> claims = new LongObjectHashMap<>();
    /** The clock at which each live block was made. */
    private final Map<LiveBlock, Long> blocks = new LinkedHashMap<>();

    private final Map<Object, Life> atEndOfPlay = new LinkedHashMap<>();
    private final Map<String, SampledLevel> levels = new HashMap<>();
    private final Map<String, Freed> freed = new HashMap<>();
    private final List<Growing> growing = new ArrayList<>();
    private List<Group> kept = List.of();
    private long clock;
    private long firstMicros;
    /**
     * The standard deviations by which a family must look like a leak: what the most extreme of the families with
     * long-lived members would reach by chance.
     */
    private double doubt;

    private boolean keptStillRising;
    private long judgedAt;
    private int sampled;

    /**
     * For a trace that has so many frames and destroys. Without frames, the destroys are the clock: they show work being
     * done, where allocations alone may be loading.
     *
     * @param ownBlocks whether the run's blocks are the program's own, so that empty ones can be a leak
     */
    public Growth(long frames, long destroys, boolean ownBlocks) {
        this.byFrames = frames >= LEAST_TICKS;
        this.end = byFrames ? frames : destroys;
        this.ownBlocks = ownBlocks;
    }

    /** Whether the trace is long enough to say. */
    public boolean isJudged() {
        return end >= LEAST_TICKS;
    }

    /** The event after which it was judged. */
    public long event() {
        return judgedAt;
    }

    public List<Growing> growing() {
        return growing;
    }

    /** What else was made after loading and never freed, largest first. */
    public List<Group> kept() {
        return kept;
    }

    /** Whether a disproportionate share of the {@link #kept} bytes was allocated in the last part of the run. */
    public boolean isKeptStillRising() {
        return keptStillRising;
    }

    /** A trace that is not judged has only its times, if any, to tell what came after loading. */
    @Override
    public void read(Event event) {
        if (!isJudged()) {
            firstMicros = now().event() == 1 ? now().micros() : firstMicros;
            clock = Math.max(clock, now().micros() - firstMicros);
        }
    }

    @Override
    public void claimed(Claim claim) {
        claims.put(claim.born(), new Life(claim, claim, clock));
    }

    @Override
    public void unclaimed(Claim claim) {
        Life life = claims.remove(claim.born());
        if (life != null) {
            ended(namer.family(claim), life.clock);
            ended(GroupNamer.ofAnyName(claim), life.clock);
        }
    }

    @Override
    public void blockAdded(LiveBlock block) {
        if (ownBlocks) {
            blocks.put(block, clock);
        }
    }

    @Override
    public void blockRemoved(LiveBlock block) {
        blocks.remove(block);
    }

    private void ended(GroupNamer.@Nullable Names family, long born) {
        if (family != null && clock < end) {
            if (freed.size() > FOLLOWED + 2 * levels.size()) {
                forgetRareFamilies();
            }
            Freed others = freed.computeIfAbsent(family.key(), unused -> new Freed());
            others.lives.accept(clock - born);
            others.whenOld += isOld(born) && clock < teardown(end) ? 1 : 0;
        }
    }

    /**
     * Bounds memory use: of the families with no live member at the last sample, forgets the half with the fewest
     * frees.
     */
    private void forgetRareFamilies() {
        List<String> gone = freed.entrySet().stream()
                .filter(each -> !levels.containsKey(each.getKey()))
                .sorted(Comparator.comparingLong(each -> each.getValue().lives.getCount()))
                .map(Map.Entry::getKey)
                .toList();
        gone.subList(0, gone.size() / 2).forEach(freed::remove);
    }

    @Override
    public void played(Event event) {
        if (event.op() != (byFrames ? Op.FRAME : Op.DESTROY) || !isJudged()) {
            return;
        }
        clock++;
        while (sampled < SampledLevel.SAMPLES && clock >= SampledLevel.clockOf(sampled, teardown(end))) {
            sample(sampled++);
        }
        if (byFrames && (clock == end || clock == teardown(end))) {
            noteEndOfPlay();
        }
    }

    @Override
    public void end() {
        if (!isJudged()) {
            judgedAt = now().event();
            kept = groups(live().filter(life -> life.holder instanceof Claim && life.clock > clock / LOADING)
                    .toList());
            return;
        }
        // With no frames, what goes at teardown cannot be told from what was loaded.
        if (!byFrames) {
            noteEndOfPlay();
        }
        judge();
    }

    private void noteEndOfPlay() {
        judgedAt = now().event();
        live().sorted(Comparator.comparingLong(life -> life.claim.born()))
                .forEach(life -> atEndOfPlay.put(life.holder, life));
    }

    private Stream<Life> live() {
        return Stream.concat(
                blocks.entrySet().stream()
                        .filter(each -> each.getKey().isEmpty())
                        .map(each -> new Life(
                                each.getKey(),
                                new StatedClaim(
                                        Purpose.EMPTY_BLOCK,
                                        each.getKey().block().size(),
                                        each.getKey().born()),
                                each.getValue())),
                Stream.of(claims.values().toArray(Life.class))
                        .flatMap(
                                life -> now()
                                        .divided()
                                        .rest(life.claim)
                                        .map(rest -> new Life(life.holder, rest, life.clock))
                                        .stream()));
    }

    private String familyOf(Life life) {
        return namer.family(life.claim).key();
    }

    /** Samples each family's live bytes. A family with none has not grown steadily, so its samples are dropped. */
    private void sample(int sample) {
        Map<String, Long> live =
                live().collect(Collectors.groupingBy(this::familyOf, Collectors.summingLong(Life::bytes)));
        levels.keySet().retainAll(live.keySet());
        live.forEach((family, bytes) -> levels.computeIfAbsent(family, unused -> new SampledLevel(teardown(end)))
                .set(sample, bytes));
    }

    /** The last tick that is surely before teardown, for a clock that ends at {@code end}. */
    static long teardown(long end) {
        return end - Math.max(1, end / TEARDOWN);
    }

    /** Whether it was made after loading, and at least a third of the run ago. */
    private boolean isOld(long born) {
        return isAfterLoading(born) && clock - born >= end / 3;
    }

    private boolean isAfterLoading(long time) {
        return time >= Math.max(1, end / LOADING);
    }

    private void judge() {
        doubt = Math.sqrt(2
                * Math.log(1.0
                        + (double) freed.values().stream()
                                .filter(family -> family.whenOld > 0)
                                .count()));
        List<Life> others = new ArrayList<>();
        Map<GroupNamer.Names, List<Life>> loners = new HashMap<>();
        atEndOfPlay.values().stream()
                .collect(Collectors.groupingBy(this::familyOf))
                .forEach((family, members) -> {
                    GroupNamer.Names anyName = GroupNamer.ofAnyName(members.get(0).claim);
                    if (anyName != null && members.size() < GroupNamer.FAMILY && !freed.containsKey(family)) {
                        loners.computeIfAbsent(anyName, unused -> new ArrayList<>())
                                .addAll(members.stream().filter(this::isLive).toList());
                    } else {
                        judge(family, members, some -> named(some, later(members)), others);
                    }
                });
        // A leak whose allocations all have different names is grouped by their purpose. Assets being loaded look the
        // same, so those that teardown frees do not count.
        loners.forEach((names, members) -> judge(names.key(), members, some -> all(names, some), others));
        growing.sort(Comparator.comparing(Growing::group, Group.LARGEST_FIRST));
        kept = groups(others);
        keptStillRising = others.stream()
                        .filter(life -> life.clock > end - end / LOADING)
                        .mapToLong(Life::bytes)
                        .sum()
                > Group.bytes(kept) / LOADING;
    }

    /**
     * Adds a family to the growing groups if it grows steadily. Otherwise adds its long-lived members to
     * {@code others}.
     */
    private void judge(String family, List<Life> members, Function<List<Life>, Group> asGroup, List<Life> others) {
        List<Life> later = later(members);
        Freed dead = freed.getOrDefault(family, new Freed());
        SampledLevel level = levels.get(family);
        // Where nothing is freed, the level is only a coarser view of the births.
        // An attachment that is replaced by larger ones follows the window.
        BirthTimes rises = level == null
                        || dead.lives.getCount() == 0
                        || Purpose.isAttachment(members.get(0).claim.request())
                ? new BirthTimes()
                : level.rises();
        BirthTimes births = births(later);
        // A few members that come and go rise by chance, as a random walk does.
        boolean rising = rises.bytesKeepComing(end)
                && (Objects.requireNonNull(level).swing() == 0
                        || beatsChance(members.size(), members.size() + 2 * dead.lives.getCount()));
        boolean piling = (births.keepComing(end) || (dead.lives.getCount() == 0 && births.beganLate(end)))
                && pilesUp(later, dead, level);
        if (rising || piling) {
            // Take the lower rate. Creation times overstate it when members are replaced, and sampled live bytes do
            // when they fall back between game levels.
            long rate = Math.min(rising ? rises.rate() : Long.MAX_VALUE, piling ? births.rate() : Long.MAX_VALUE);
            growing.add(new Growing(asGroup.apply(beforeTeardown(members)), byFrames ? rate : 0));
        } else {
            double young = Math.min(LIVES * dead.lives.getAverage(), (double) Math.max(0, dead.lives.getMax()));
            later.stream()
                    .filter(life -> life.holder instanceof Claim && isLive(life) && (double) (end - life.clock) > young)
                    .forEach(others::add);
        }
    }

    /** Whether a lead is more than luck in so many tosses of a coin. */
    private boolean beatsChance(long lead, long tosses) {
        return (double) lead >= doubt * Math.sqrt((double) tosses);
    }

    private List<Life> later(List<Life> members) {
        return members.stream().filter(life -> isAfterLoading(life.clock)).toList();
    }

    private boolean isLive(Life life) {
        return life.holder instanceof Claim claim ? claims.containsKey(claim.born()) : blocks.containsKey(life.holder);
    }

    /**
     * Whether old survivors accumulate. Old members must clearly stay more often than they are freed, and the family's
     * live bytes must have changed enough to show that they did not just replace others.
     */
    private boolean pilesUp(List<Life> later, Freed dead, @Nullable SampledLevel level) {
        List<Life> old = later.stream().filter(life -> isOld(life.clock)).toList();
        return (dead.lives.getCount() == 0 || beatsChance(old.size() - dead.whenOld, old.size() + dead.whenOld))
                && (level == null
                        || level.range() >= old.stream().mapToLong(Life::bytes).sum() / 2);
    }

    /** Those that are live at the end, unless teardown had begun to take them. */
    private List<Life> beforeTeardown(List<Life> members) {
        List<Life> last = members.stream().filter(this::isLive).toList();
        return 2 * last.size() >= members.size() ? last : members;
    }

    private static BirthTimes births(List<Life> lives) {
        BirthTimes births = new BirthTimes();
        lives.forEach(life -> births.add(life.clock, life.bytes()));
        return births;
    }

    private static List<Group> groups(List<Life> lives) {
        return Group.of(lives.stream().map(Life::claim).toList());
    }

    private static Group all(GroupNamer.Names names, List<Life> members) {
        Group all = groups(members).stream().reduce(Group::and).orElseThrow();
        return new Group(names, all.count(), all.bytes(), all.first());
    }

    /** The one group of a family that grows by itself, if there is just one, and otherwise the whole family. */
    private Group named(List<Life> members, List<Life> later) {
        List<Group> groups = groups(members);
        Map<String, List<Life>> byGroup = later.stream()
                .collect(Collectors.groupingBy(life -> namer.of(life.claim).key()));
        return groups.stream()
                .filter(group -> groups.size() == 1
                        || (2 * byGroup.getOrDefault(group.key(), List.of()).size() > later.size()
                                && births(byGroup.getOrDefault(group.key(), List.of()))
                                        .keepComing(end)))
                .findFirst()
                .orElseGet(() -> all(namer.family(members.get(0).claim), members));
    }
}
