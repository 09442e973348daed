package io.heaptape.explore;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Sizes;
import io.heaptape.trace.Event;
import io.heaptape.trace.Op;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A synthetic workload. Its events depend only on their number and the seed, on every system. */
public enum Workload {
    /** 10,000 slots; each step frees a random one and fills it again. */
    CHURN {
        @Override
        void play(Script script) {
            Workload.refill(script, 10_000, 4 * Sizes.MIB);
        }
    },

    /** Some lasting buffers, and each frame's transient ones, which live for three frames in flight. */
    TRANSIENTS {
        @Override
        void play(Script script) {
            for (int i = 0; i < 200; i++) {
                script.allocate(local(script.size(4 * Sizes.KIB, 4 * Sizes.MIB)));
            }
            Deque<List<Long>> inFlight = new ArrayDeque<>();
            while (script.hasRoom()) {
                inFlight.add(Stream.generate(() -> script.allocate(Request.builder(script.size(256, 256 * Sizes.KIB))
                                .alignment(256)
                                .usage(UNIFORM)
                                .hostAccess(Request.HostAccess.SEQUENTIAL_WRITE)
                                .tag("frame")))
                        .limit(50 + script.random.nextInt(100))
                        .toList());
                if (inFlight.size() > 3) {
                    inFlight.remove().forEach(script::destroy);
                }
                script.emit(new Event.Frame());
            }
        }
    },

    /** Levels of textures and meshes that load through staging buffers, while most of the level before goes. */
    STREAMING {
        @Override
        void play(Script script) {
            List<Long> loaded = new ArrayList<>();
            for (int level = 1; script.hasRoom(); level++) {
                Collections.shuffle(loaded, script.random);
                List<Long> leaving = loaded.subList(0, loaded.size() * 3 / 4);
                leaving.forEach(script::destroy);
                leaving.clear();
                for (int asset = 1; asset <= 400; asset++) {
                    boolean texture = script.random.nextBoolean();
                    long side = 64L << script.random.nextInt(6);
                    long size = texture ? side * side * 16 / 3 : script.size(Sizes.KIB, 2 * Sizes.MIB);
                    long staging = script.allocate(Request.builder(size)
                            .alignment(16)
                            .usage(TRANSFER_SRC)
                            .hostAccess(Request.HostAccess.SEQUENTIAL_WRITE)
                            .tag("staging"));
                    loaded.add(script.allocate(
                            texture
                                    ? local(size)
                                            .kind(Kind.OPTIMAL_IMAGE)
                                            .alignment(1024)
                                            .tag("texture")
                                    : local(size).tag("mesh")));
                    script.destroy(staging);
                    if (asset % 8 == 0) {
                        script.emit(new Event.Frame());
                    }
                }
                script.emit(new Event.Note(Op.MARK, "level " + level));
            }
        }
    },

    /** Few and small allocations of every kind and alignment, with sizes at the edges of pages, packed close. */
    ADVERSARIAL {
        @Override
        void play(Script script) {
            Random random = script.random;
            List<Kind> kinds = List.of(
                    Kind.BUFFER,
                    Kind.BUFFER,
                    Kind.BUFFER,
                    Kind.OPTIMAL_IMAGE,
                    Kind.OPTIMAL_IMAGE,
                    Kind.LINEAR_IMAGE,
                    Kind.UNKNOWN);
            List<Long> live = new ArrayList<>();
            while (script.hasRoom()) {
                // The live set swells and drains, so that blocks are seen both crowded and nearly empty.
                int target = random.nextInt(1 << random.nextInt(9));
                while (live.size() != target) {
                    if (!live.isEmpty() && random.nextInt(4) < (live.size() < target ? 1 : 3)) {
                        script.destroy(live.remove(random.nextInt(live.size())));
                    } else {
                        long size = random.nextBoolean()
                                ? script.size(1, 128 * Sizes.KIB)
                                : (64L << random.nextInt(11)) + random.nextInt(3) - 1;
                        live.add(script.allocate(Request.builder(size)
                                .alignment(1L << random.nextInt(random.nextInt(4) == 0 ? 17 : 9))
                                .kind(kinds.get(random.nextInt(kinds.size())))
                                .preferred(
                                        random.nextInt(4) == 0 ? MemoryFlags.HOST_CACHED : MemoryFlags.DEVICE_LOCAL)));
                    }
                }
            }
        }
    };

    private static final long TRANSFER_SRC = 0x1;
    private static final long UNIFORM = 0x10;

    /** Writes events until it has its number, and drops those that come after. */
    static final class Script {
        final Random random;
        private final Consumer<Event> events;
        private long room;
        private long lastId;

        Script(long room, long seed, Consumer<Event> events) {
            this.room = room;
            this.random = new Random(seed);
            this.events = events;
        }

        boolean hasRoom() {
            return room > 0;
        }

        void emit(Event event) {
            if (room-- > 0) {
                events.accept(event);
            }
        }

        long allocate(Request.Builder request) {
            emit(new Event.Allocate(++lastId, request.build(), null));
            return lastId;
        }

        void destroy(long id) {
            emit(new Event.Drop(Op.DESTROY, id));
        }

        /** A size whose logarithm is uniform. */
        long size(long least, long most) {
            return Math.round(least * StrictMath.pow((double) most / least, random.nextDouble()));
        }
    }

    abstract void play(Script script);

    /** Gives exactly so many events, of which the last releases what is live. */
    public void generate(long count, long seed, Consumer<Event> events) {
        play(new Script(count - 1, seed, events));
        events.accept(new Event.Release("", List.of()));
    }

    /** {@link #CHURN} with another number of slots and largest size, and no release at the end. */
    public static void churn(long count, long seed, int slots, long largest, Consumer<Event> events) {
        refill(new Script(count, seed, events), slots, largest);
    }

    private static void refill(Script script, int count, long largest) {
        long[] slots = new long[count];
        Arrays.setAll(slots, unused -> script.allocate(local(script.size(256, largest))));
        while (script.hasRoom()) {
            int slot = script.random.nextInt(count);
            script.destroy(slots[slot]);
            slots[slot] = script.allocate(local(script.size(256, largest)));
        }
    }

    private static Request.Builder local(long size) {
        return Request.builder(size).alignment(256).preferred(MemoryFlags.DEVICE_LOCAL);
    }
}
