package io.heaptape.replay.driver;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.files.Gpu;
import io.heaptape.device.real.MemoryRequirements;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.JsonLine;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.process.Child;
import io.heaptape.internal.process.Crashed;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** What a driver says of one GPU. A JVM has one {@link DriverProcess} for each, which all runs share and ask each thing once. */
public final class DriverClient {
    private static final Map<ShimGpu, DriverClient> ALL = new ConcurrentHashMap<>();
    private static final int REMEMBERED = 1 << 17;
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private record Greeting(Gpu gpu, String version) {}

    private final ShimGpu shim;
    private final Child helper;
    private final Map<Request, Optional<MemoryRequirements>> known = new ConcurrentHashMap<>();
    private volatile @Nullable Greeting greeting;
    private @Nullable String crash;

    private DriverClient(ShimGpu shim) {
        this.shim = shim;
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Xmx128m",
                "-XX:+SuppressFatalErrorMessage",
                "--enable-native-access=ALL-UNNAMED",
                // Processes that start at once race for LWJGL's folder, and the loser writes to the working folder.
                "-Dorg.lwjgl.system.SharedLibraryExtractDirectory=lwjgl_" + System.getProperty("user.name") + "_"
                        + shim.name().replace(':', '_'),
                "-cp",
                System.getProperty("java.class.path"),
                DriverProcess.class.getName());
        // They are for the user's own programs, and may name an agent, a layer or another collector.
        builder.environment()
                .keySet()
                .removeAll(List.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "VK_INSTANCE_LAYERS"));
        builder.environment().put("MESA_SHADER_CACHE_DISABLE", "true");
        shim.enable(builder.environment());
        try {
            helper = new Child("the driver's process", builder, PATIENCE, text -> {}, nanos -> {});
        } catch (IOException e) {
            throw new HeaptapeException(shim.name() + ": cannot start Java", e);
        }
    }

    /** Starts the helper if there is none, without waiting for it. */
    public static DriverClient of(ShimGpu shim) {
        return ALL.computeIfAbsent(shim, DriverClient::new);
    }

    public Gpu gpu() {
        return greeting().gpu;
    }

    /** The GPU and the driver's version. */
    public String source() {
        return shim.name() + " (" + shim.knownAs() + "), " + greeting().version;
    }

    /** What a run's note says of so many resources. */
    public String note(String resources) {
        String heaps = shim.model().heapsOf();
        return "On " + source() + (heaps.isEmpty() ? "" : ", with the heap sizes of the profile " + heaps) + ", "
                + resources + " got the driver's requirements";
    }

    private synchronized Greeting greeting() {
        Greeting heard = greeting;
        if (heard == null) {
            Fields line = hear("as it started");
            Gpu reported = Gpu.read(line.object("gpu"), shim.name());
            heard = new Greeting(
                    new Gpu(shim.withRealHeaps(reported.profile()), reported.integrated(), List.of()),
                    line.text("version"));
            greeting = heard;
        }
        return heard;
    }

    /** The requirements of a request that has a create-info, or null if the GPU cannot have such a resource. */
    public @Nullable MemoryRequirements demands(Request request) {
        Request resource = Request.builder(1)
                .kind(request.kind())
                .usage(request.usage())
                .createInfo(request.createInfo())
                .imageExtras(request.imageExtras())
                .build();
        Optional<MemoryRequirements> answer = known.get(resource);
        return (answer != null ? answer : ask(resource))
                .filter(needs -> !hasWrapped(request, needs))
                .orElse(null);
    }

    /** Some drivers add up an image's size in 32 bits. No difference in padding could halve one of gigabytes. */
    private static boolean hasWrapped(Request recorded, MemoryRequirements answer) {
        return recorded.size() >= 2 * Sizes.GIB && answer.size() < recorded.size() / 2;
    }

    private synchronized Optional<MemoryRequirements> ask(Request resource) {
        greeting();
        if (known.size() == REMEMBERED) {
            known.clear();
        }
        return known.computeIfAbsent(resource, unused -> {
            JsonLine line = new JsonLine();
            RequestJson.write(resource, line);
            String question = Json.line(line.values());
            helper.send(question);
            return DriverProcess.read(hear("asked about " + question));
        });
    }

    private Fields hear(String when) {
        try {
            // A driver may print.
            while (crash == null) {
                String line = helper.receive();
                if (line.startsWith("{")) {
                    return Json.parse(line, shim.name(), 0);
                }
            }
        } catch (Crashed e) {
            crash = when + ", " + e.getMessage();
            ALL.remove(shim, this);
        }
        throw new HeaptapeException(shim.name(), String.valueOf(crash));
    }
}
