package io.heaptape.record.agent;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.record.journal.Journal;
import io.heaptape.record.journal.TapeNames;
import io.heaptape.record.raw.GpuIdentity;
import io.heaptape.trace.Header;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The recordings of this JVM: a tape for each GPU that the engine allocates on, which is begun at first need. */
public final class Sessions {
    private static final int SITE_FRAMES = 3;
    private static final String OWN_PACKAGE = Sessions.class.getPackageName();

    private final Path first;
    private final boolean callSites;
    private final Map<Long, Session> byGpu = new ConcurrentHashMap<>();
    private final Map<GpuIdentity, Session> identities = new LinkedHashMap<>();
    private final List<Session> all = new CopyOnWriteArrayList<>();
    private final AtomicBoolean failed = new AtomicBoolean();

    Sessions(Path first, boolean callSites) {
        this.first = first;
        this.callSites = callSites;
    }

    /** Not a logger: starting one before the engine does could change how the engine's logging is set up. */
    static void warn(String message) {
        System.err.println("heaptape: " + Words.printable(message));
    }

    boolean failed() {
        return failed.get();
    }

    /** Stops all recording, with one warning. */
    public void fail(Throwable cause) {
        if (failed.compareAndSet(false, true)) {
            StackTraceElement[] stack = cause.getStackTrace();
            warn("recording has stopped, and the program goes on: "
                    + (cause instanceof HeaptapeException
                            ? cause.getMessage()
                            : cause + (stack.length == 0 ? "" : " at " + stack[0])));
            all.forEach(Session::abandon);
        }
    }

    /** The recording of a {@code VkPhysicalDevice}, if it has begun. */
    public @Nullable Session find(long gpu) {
        return byGpu.get(gpu);
    }

    /** The recording of a {@code VkPhysicalDevice}, which is shared with those that are the same GPU. Its UUID may be empty. */
    public synchronized Session open(long gpu, DeviceProfile profile, String uuid, String allocator, String version) {
        GpuIdentity identity = new GpuIdentity(profile.name(), profile, uuid, 0, gpu);
        Session session = identities.entrySet().stream()
                .filter(known -> known.getKey().isSameGpu(identity))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElseGet(() -> begin(profile, allocator, version));
        identities.put(identity, session);
        byGpu.put(gpu, session);
        return session;
    }

    private Session begin(DeviceProfile profile, String allocator, String version) {
        Path file;
        try {
            file = TapeNames.claim(first);
        } catch (IOException e) {
            throw new HeaptapeException("cannot write " + first, e);
        }
        if (!file.equals(first)) {
            warn(FilePaths.name(first) + " exists, so this recording goes to " + file);
        }
        Header header = new Header("agent", Journal.program(), profile, allocator, version, false).asWrittenLive();
        Session session = new Session(
                profile,
                translator -> Journal.start(
                        file.toString(), () -> new FileOutputStream(file.toFile()), header, translator, message -> {
                            if (!failed()) {
                                warn(message);
                            }
                        }));
        all.add(session);
        return session;
    }

    /** Where the engine made the present call, with its callers, or empty if call sites are off. */
    public String site() {
        return !callSites
                ? ""
                : StackWalker.getInstance()
                        .walk(frames -> frames.dropWhile(
                                        frame -> frame.getClassName().startsWith(OWN_PACKAGE)
                                                || LwjglTransformer.isWoven(frame.getClassName()))
                                .limit(SITE_FRAMES)
                                .map(frame -> frame.getClassName() + "." + frame.getMethodName() + "("
                                        + frame.getFileName() + ":" + frame.getLineNumber() + ")")
                                .collect(Collectors.joining(" < ")));
    }
}
