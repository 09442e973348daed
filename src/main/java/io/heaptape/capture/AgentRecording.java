package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.TapeFile;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.UserCache;
import io.heaptape.record.agent.Agent;
import io.heaptape.record.journal.TapeNames;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Recording through the Java agent, which every JVM below the program picks up from its environment. */
final class AgentRecording implements Recording {
    private final Path output;
    private final boolean callSites;
    private final Consumer<String> say;
    private final Set<Path> existing;
    private @Nullable ScratchFolder scratch;

    /** The agent writes straight to the output, so that it survives any kill. */
    AgentRecording(Path output, boolean callSites, Consumer<String> say) {
        this.output = output;
        this.callSites = callSites;
        this.say = say;
        this.existing = Set.copyOf(present());
    }

    /** The agent's jar: where a launcher says it is, or unpacked into a folder from the jar that is running. */
    private Path jar() {
        Path given = Path.of(System.getProperty("heaptape.agent", ""));
        if (Files.isRegularFile(given)
                && UserCache.isPlain(given.toAbsolutePath().toString())) {
            return given.toAbsolutePath();
        }
        try (InputStream packed = Files.isRegularFile(given)
                ? Files.newInputStream(given)
                : AgentRecording.class.getResourceAsStream("agent.jar")) {
            if (packed == null) {
                throw new HeaptapeException("record", "the agent's jar is missing; name it with -Dheaptape.agent=FILE");
            }
            Path beside = FilePaths.folderOf(output.toAbsolutePath());
            scratch = new ScratchFolder(
                    UserCache.isPlain(beside.toString()) ? beside : UserCache.folder(System.getenv()));
            Path jar = scratch.path.resolve("agent.jar");
            Files.copy(packed, jar);
            return jar;
        } catch (IOException e) {
            throw new HeaptapeException("cannot unpack the agent beside " + output, e);
        }
    }

    @Override
    public void enable(Map<String, String> environment) {
        Path jar = jar();
        String quote = jar.toString().contains("\"") ? "'" : "\"";
        environment.merge("JAVA_TOOL_OPTIONS", quote + "-javaagent:" + jar + quote, (own, ours) -> own + " " + ours);
        environment.put(Agent.ARGUMENT_VARIABLE, output.toAbsolutePath() + (callSites ? Agent.CALL_SITES : ""));
    }

    /** Agents take the first free name, so the names in use have no gaps but for the first. */
    private List<Path> present() {
        Stream<Path> later = IntStream.iterate(2, n -> n + 1)
                .mapToObj(n -> TapeNames.nth(output, n))
                .takeWhile(Files::exists);
        return Stream.concat(Stream.of(output).filter(Files::exists), later).toList();
    }

    @Override
    public List<Path> tapes() {
        return present().stream()
                .filter(tape -> !existing.contains(tape) && isTheAgents(tape))
                .toList();
    }

    /** Whether the agent wrote a tape. The layer's tapes are named from the same sequence. */
    private static boolean isTheAgents(Path tape) {
        try {
            return TapeFile.headerOf(tape.toString(), tape).source().equals("agent");
        } catch (HeaptapeException e) {
            return false;
        }
    }

    @Override
    public void finish(boolean outranked) {
        tapes().forEach(tape -> TapeSummary.report(tape, say));
    }

    @Override
    public String whyNothing() {
        return "no JVM made a Vulkan memory call through LWJGL; for a native program, try --with native";
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.close();
        }
    }
}
