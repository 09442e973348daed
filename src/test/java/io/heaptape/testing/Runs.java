package io.heaptape.testing;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.device.DeviceProfile;
import io.heaptape.importer.Traces;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Findings;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Event;
import io.heaptape.trace.EventList;
import io.heaptape.trace.Outcome;
import io.heaptape.trace.Trace;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Replays traces that are written in the test, as JSON Lines with ' for ". */
public final class Runs {
    private Runs() {}

    public static String json(String lines) {
        return lines.replace('\'', '"');
    }

    public static Path write(Path file, String lines) {
        OutputFile.write(file, json(lines));
        return file;
    }

    public static Trace trace(String lines) {
        try {
            Path file = Files.createTempFile("trace", ".jsonl");
            try {
                return Traces.open(write(file, lines));
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static AllocatorFactory allocator(String text) {
        return new AllocatorChoice(Runs.class.getClassLoader(), List.of()).parse(text, Path.of(""), "test");
    }

    public static Result replay(String lines, String allocator, DeviceProfile device, Observer... observers) {
        return replay(lines, allocator(allocator), device, observers);
    }

    public static Result replay(String lines, AllocatorFactory allocator, DeviceProfile device, Observer... observers) {
        try (Trace trace = trace(lines)) {
            return new Run(trace, allocator, new DeviceChoice.Simulated(device)).run(observers);
        }
    }

    public static List<Event> events(Trace trace) {
        return EventList.of(trace).events();
    }

    public static List<Event> events(Path file) {
        try (Trace trace = Traces.open(file)) {
            return events(trace);
        }
    }

    public static List<String> rules(Findings findings) {
        return findings.kept().stream().map(Finding::rule).toList();
    }

    public static <T> List<T> only(Class<T> sort, List<Event> events) {
        return events.stream().filter(sort::isInstance).map(sort::cast).toList();
    }

    /** Keeps the events of a run. */
    public static final class Log implements Observer {
        public final List<Event> events = new ArrayList<>();

        @Override
        public void ran(Event event) {
            events.add(event);
        }

        public List<Outcome.Placed> placements() {
            return only(Event.Allocate.class, events).stream()
                    .map(Event.Allocate::outcome)
                    .filter(Outcome.Placed.class::isInstance)
                    .map(Outcome.Placed.class::cast)
                    .toList();
        }
    }
}
