package io.heaptape.allocator.exec;

import static org.assertj.core.api.Assertions.assertThat;

import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.Request;
import io.heaptape.device.Profiles;
import io.heaptape.importer.Traces;
import io.heaptape.internal.Json;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.stress.hunt.StressDevices;
import io.heaptape.testing.Native;
import io.heaptape.testing.Runs;
import io.heaptape.testing.ScriptedPeer;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Header;
import io.heaptape.trace.Op;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A run is the same whether or not its calls go ahead. */
class AheadTest {
    @TempDir
    static Path folder;

    private static Path planted;

    @BeforeAll
    static void build() {
        planted = Native.build("gcc", Path.of("src/test/c/planted.c"), folder.resolve("planted"), Native.SANITIZERS);
    }

    /** Every call of a run with its outcome, and all that the run found. */
    private static List<Object> story(Trace trace, String allocator, DeviceChoice device, boolean ahead) {
        List<Object> story = new ArrayList<>();
        System.setProperty(ExecAllocator.AHEAD, Boolean.toString(ahead));
        try {
            Result result = new Run(trace, Allocators.named(allocator), device).run(new Observer() {
                @Override
                public void ran(Event event) {
                    story.add(event);
                }
            });
            story.addAll(List.of(
                    result.totals(),
                    result.violations().kept(),
                    result.warnings().kept(),
                    result.failures().kept(),
                    result.notes()));
        } finally {
            System.clearProperty(ExecAllocator.AHEAD);
        }
        return story;
    }

    private static void isTheSameBothWays(Trace trace, String bug, DeviceChoice device) {
        String allocator = Native.exec(planted, bug);
        assertThat(story(trace, allocator, device, true))
                .hasSizeGreaterThan(10)
                .isEqualTo(story(trace, allocator, device, false));
    }

    /** An engine that does anything to a few ids, with every mistake that it can make. */
    private static EventList careless(long seed) {
        Random random = new Random(seed);
        List<Event> events = new ArrayList<>();
        Set<Long> live = new HashSet<>();
        while (events.size() < 3000) {
            long id = 1L + random.nextInt(16);
            Request request = Request.builder(random.nextInt(30) == 0 ? 1L << 40 : 1 + random.nextInt(5000))
                    .hostAccess(random.nextInt(4) == 0 ? Request.HostAccess.NONE : Request.HostAccess.RANDOM)
                    .build();
            int choice = random.nextInt(40);
            if (!live.contains(id) && choice > 1) {
                boolean refused = choice == 2;
                events.add(
                        choice == 3
                                ? new Event.Alias(id, id + 1, 0, request)
                                : new Event.Allocate(id, request, refused ? new Outcome.Failed("heap-full") : null));
                live.addAll(refused ? Set.of() : Set.of(id));
            } else if (choice % 8 == 0) {
                events.add(new Event.Drop(Op.DESTROY, id));
                live.remove(id);
            } else if (choice < 30) {
                Op op = List.of(Op.MAP, Op.MAP, Op.FLUSH, Op.INVALIDATE).get(choice % 4);
                events.add(new Event.Access(
                        op,
                        id,
                        random.nextInt(100),
                        random.nextBoolean() ? Event.TO_END : random.nextInt(500),
                        choice == 1));
            } else if (choice < 37) {
                events.add(new Event.Drop(Op.UNMAP, id));
            } else if (random.nextInt(20) > 0) {
                events.add(choice == 37 ? new Event.Frame() : new Event.Select(request, -1));
            } else {
                events.add(new Event.Release("", List.of()));
                live.clear();
            }
        }
        return new EventList("careless", Header.EMPTY, events);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6})
    void withMistakesAndRefusals(long seed) {
        DeviceChoice device = StressDevices.DEVICES.get((int) (seed + 2) % StressDevices.DEVICES.size());
        isTheSameBothWays(
                careless(seed), seed % 2 == 0 ? "" : "pointer", new FaultInjection(device, 10 * seed, 5 * seed));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "assert", "double-free"})
    void inAGameUpToACrash(String bug) {
        try (Trace game = Traces.open(Path.of("traces/warzone2100-skirmish.tape"))) {
            isTheSameBothWays(game, bug, DeviceChoice.RECORDED);
        }
    }

    @Test
    void callsGoAheadOnlyToAProgramThatOffersAndAFailureCancelsThem() {
        String trace = "{'op':'frame'}\n".repeat(2) + "{'op':'select','size':1}\n" + "{'op':'frame'}\n".repeat(2);
        String answers =
                "{'op':'done'}\n".repeat(2) + "{'op':'done','failed':'no-such-type'}\n" + "{'op':'done'}\n".repeat(3);
        assertThat(heard(trace, "{'op':'done'}\n" + answers))
                .containsExactly("header", "frame", "frame", "select", "frame", "frame", "shutdown");
        assertThat(heard(trace, "{'op':'done','ahead':true}\n" + answers))
                .containsExactly(
                        "header", "frame", "frame", "select", "frame", "frame", "resume", "frame", "frame", "shutdown");
    }

    private static List<String> heard(String trace, String answers) {
        ScriptedPeer peer = new ScriptedPeer(Runs.json(answers));
        assertThat(Runs.replay(trace, device -> new ExecAllocator(device, peer), Profiles.named("desktop"))
                        .hasFinding())
                .isFalse();
        return peer.heard.stream()
                .flatMap(String::lines)
                .map(line -> Json.parse(line, "", 0).text("op"))
                .toList();
    }
}
