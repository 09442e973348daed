package io.heaptape.explain;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.Kind;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Seeded programs that do or do not leak. In one that does, what leaks has a name that starts with "lost", or none. */
public final class GrowthFamilies {
    /** A sort of program. */
    public record Family(String name, boolean leaks, Consumer<GrowthFamilies> play) {
        /** Whether {@code explain} finds the leak of one seed's program and nothing else, or nothing in a sound one. */
        public boolean isJudgedRight(long seed) {
            GrowthFamilies program = new GrowthFamilies(new Random(seed * 1_000_003 + name.hashCode()).nextLong());
            program.scene();
            play.accept(program);
            Run run = new Run(
                    new EventList(name, Header.EMPTY, program.events),
                    Allocators.named("tlsf"),
                    Explanation.roomy(Header.EMPTY));
            List<String> growing = Explanation.of(run, "peak").growth().growing().stream()
                    .map(each -> each.group().name())
                    .toList();
            return leaks ? growing.size() == 1 && !growing.get(0).startsWith("sound") : growing.isEmpty();
        }

        @Override
        public String toString() {
            return name;
        }
    }

    public static final List<Family> ALL = List.of(
            new Family("a leak that starts late", true, p -> p.leak(p.between(200, 1500), frame -> 0.2)),
            new Family("a leak that speeds up", true, p -> p.leak(0, frame -> frame / 3000.0)),
            new Family("a rare leak, of 12 to 40 in all", true, p -> {
                double rate = p.between(12, 40) / 3000.0;
                p.leak(0, frame -> rate);
            }),
            new Family("a leak in bursts", true, GrowthFamilies::bursts),
            new Family("2% of what streams leaks", true, p -> p.streams(p.between(20, 200), 0.02, p::texture)),
            new Family(
                    "5% leaks, each under its own name",
                    true, p -> p.streams(p.between(20, 100), 0.05, () -> p.buffer(p.word()))),
            new Family("one of 300 streaming groups leaks", true, p -> p.groups(true)),
            new Family("a cache that evicts the oldest", false, p -> p.cache(size -> 0)),
            new Family("a cache that evicts at random", false, p -> p.cache(p.random::nextInt)),
            new Family("a cache with a long tail of keys", false, GrowthFamilies::longTail),
            new Family("a few late singletons", false, GrowthFamilies::singletons),
            new Family(
                    "streaming, with lives of up to a quarter of the run",
                    false,
                    p -> p.streams(p.between(200, 750), 0, p::texture)),
            new Family("300 small streaming groups", false, p -> p.groups(false)));

    private static final int FRAMES = 3000;

    private final Random random;
    private final List<Event> events = new ArrayList<>();
    private final Map<Integer, List<Long>> due = new HashMap<>();
    private int frame;

    private GrowthFamilies(long seed) {
        random = new Random(seed);
    }

    private int between(int least, int most) {
        return random.nextInt(least, most + 1);
    }

    private long make(Request.Builder request) {
        long id = events.size() + 1L;
        events.add(new Event.Allocate(id, request.build(), null));
        return id;
    }

    private long buffer(String name) {
        return make(Request.builder(between(1 << 10, 1 << 18)).name(name));
    }

    private long texture() {
        int width = 32 << random.nextInt(6);
        int height = 32 << random.nextInt(6);
        return make(Request.builder(4L * width * height)
                .kind(Kind.OPTIMAL_IMAGE)
                .usage(4)
                .createInfo(new CreateInfo.Image(1, 37, width, height, 1, 1, 1, 1, 0)));
    }

    private String word() {
        return random.ints(8, 'g', 'z').mapToObj(Character::toString).collect(Collectors.joining());
    }

    private void free(long id) {
        events.add(new Event.Drop(Op.DESTROY, id));
    }

    /** Frees it after a random time with a mean. */
    private void expires(long id, double life) {
        due.computeIfAbsent(frame + 1 + (int) (life * random.nextExponential()), unused -> new ArrayList<>())
                .add(id);
    }

    private void frames(int count, Runnable each) {
        for (int i = 0; i < count; i++) {
            each.run();
            due.getOrDefault(++frame, List.of()).forEach(this::free);
            events.add(new Event.Frame());
        }
    }

    private void scene() {
        IntStream.range(0, between(20, 200)).forEach(unused -> texture());
    }

    private void leak(int from, IntToDoubleFunction chance) {
        frames(FRAMES, () -> {
            if (frame >= from && random.nextDouble() < chance.applyAsDouble(frame)) {
                buffer("lost");
            }
        });
    }

    private void bursts() {
        for (int bursts = between(6, 15); bursts > 0; bursts--) {
            frames(between(100, 500), () -> {});
            IntStream.range(0, between(5, 40)).forEach(unused -> texture());
        }
        frames(between(10, 200), () -> {});
    }

    private void streams(int life, double lost, LongSupplier make) {
        frames(FRAMES, () -> {
            long id = make.getAsLong();
            if (random.nextDouble() >= lost) {
                expires(id, life);
            }
        });
    }

    private void groups(boolean oneLeaks) {
        List<String> names = Stream.generate(() -> "sound " + word()).limit(300).toList();
        int life = between(100, 750);
        frames(FRAMES, () -> {
            IntStream.range(0, 3).forEach(unused -> expires(buffer(names.get(random.nextInt(names.size()))), life));
            if (oneLeaks && random.nextInt(20) == 0) {
                long id = buffer("lost");
                if (random.nextBoolean()) {
                    expires(id, life / 10.0);
                }
            }
        });
    }

    private void cache(IntUnaryOperator victim) {
        int capacity = between(100, 400);
        List<Long> held = new ArrayList<>();
        frames(FRAMES, () -> {
            if (random.nextBoolean()) {
                held.add(texture());
            }
            if (held.size() > capacity) {
                free(held.remove(victim.applyAsInt(held.size())));
            }
        });
    }

    /** The chance of the nth key is about 1/n. */
    private void longTail() {
        int keys = between(300, 1000);
        Set<Long> seen = new HashSet<>();
        frames(
                FRAMES,
                () -> IntStream.range(0, 3)
                        .filter(unused -> seen.add((long) Math.pow(keys, random.nextDouble())))
                        .forEach(unused -> texture()));
    }

    private void singletons() {
        Set<Integer> at = random.ints(between(1, 3), 0, FRAMES).boxed().collect(Collectors.toSet());
        frames(FRAMES, () -> {
            if (at.contains(frame)) {
                texture();
            }
        });
    }
}
