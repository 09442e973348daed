package io.heaptape.allocator.exec;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Allocator;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategy;
import io.heaptape.allocator.config.TimeLimitedFactory;
import io.heaptape.device.Device;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Child;
import io.heaptape.internal.process.Crashed;
import io.heaptape.internal.process.Launch;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** {@code exec:COMMAND}. Each allocator is a process of its own. */
public final class Exec implements AllocatorFactory, TimeLimitedFactory {
    public static final String NAME = "exec";

    /** The system property that sets the default time limit, in seconds. */
    public static final String TIMEOUT = "heaptape.exec.timeout";

    private static final Duration LEAST_PATIENCE = Duration.ofMillis(250);

    /**
     * How programs are run.
     *
     * @param timeout how long one may be silent
     * @param echo takes their standard error
     */
    public record Settings(Duration timeout, Consumer<String> echo) {
        /** Ten seconds unless the system property says otherwise, and no echo. */
        public static Settings usual() {
            return new Settings(seconds(System.getProperty(TIMEOUT, "10"), "-D" + TIMEOUT), text -> {});
        }

        public static Duration seconds(String text, String place) {
            String number = text.strip().replaceFirst(" ?s$", "");
            if (!number.matches("\\d{1,7}(\\.\\d+)?") || Double.parseDouble(number) < 0.001) {
                throw new HeaptapeException(
                        place, "must be a number of seconds above 0, such as 30 or 0.5, not " + Words.quote(text));
            }
            return Duration.ofMillis(Math.round(1000 * Double.parseDouble(number)));
        }
    }

    private final Launch launch;
    private final String place;
    private final Settings settings;
    private final Duration patience;
    private final AtomicLong slowestNanos = new AtomicLong();
    private volatile String version = "";

    private Exec(Launch launch, String place, Settings settings, Duration patience) {
        this.launch = launch;
        this.place = place;
        this.settings = settings;
        this.patience = patience;
    }

    /** The strategy, whose options are the command and the folder to run it in. */
    public static Strategy strategy(Settings settings) {
        return new Strategy(
                NAME, "exec:COMMAND runs an allocator in any language; see 'heaptape header'", null, options -> {
                    options.only("command", "folder");
                    Launch launch = options.checked(
                            () -> Launch.parse(options.text("command", ""), Path.of(options.text("folder", ""))));
                    return new Exec(launch, options.place("command"), settings, settings.timeout);
                });
    }

    /** The command in an allocator's text, if that is one. */
    public static Optional<String> command(String text) {
        String[] parts = text.split(":", 2);
        return parts.length == 2 && Words.fold(parts[0]).equals(NAME) ? Optional.of(parts[1]) : Optional.empty();
    }

    @Override
    public Allocator create(Device device) {
        ProcessBuilder builder = launch.builder();
        // By default UBSan and TSan report an error and carry on, so the error could not be tied to an event.
        for (String sanitizer : List.of("UBSAN_OPTIONS", "TSAN_OPTIONS")) {
            builder.environment().merge(sanitizer, "halt_on_error=1", (given, ours) -> ours + ":" + given);
        }
        Child child;
        try {
            child = new Child(
                    "the allocator",
                    builder,
                    settings.timeout,
                    settings.echo,
                    nanos -> slowestNanos.accumulateAndGet(nanos, Math::max));
        } catch (IOException e) {
            throw new HeaptapeException(place, launch.explain(e));
        }
        ExecAllocator allocator = new ExecAllocator(device, child);
        Crashed crash = allocator.crash();
        // A crash at startup, with no device call refused, is more likely a broken adapter than an allocator bug.
        if (crash != null && !allocator.wasRefused()) {
            throw new HeaptapeException(
                    place, "on " + Words.printable(device.profile().name()) + ", " + crash.getMessage());
        }
        child.started(patience);
        version = crash == null ? allocator.version() : version;
        return allocator;
    }

    /** What the program last said its version is, so empty until an allocator has been created. */
    @Override
    public String version() {
        return version;
    }

    @Override
    public AllocatorFactory impatient() {
        Duration enough = Duration.ofNanos(Math.max(LEAST_PATIENCE.toNanos(), 10 * slowestNanos.get()));
        return new Exec(launch, place, settings, enough.compareTo(patience) < 0 ? enough : patience);
    }
}
