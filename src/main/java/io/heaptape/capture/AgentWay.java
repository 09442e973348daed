package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.OutputFile;
import io.heaptape.record.agent.Agent;
import io.heaptape.record.journal.TapeNames;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Recording through the Java agent, which every JVM below the program picks up from its environment. */
final class AgentWay implements AutoCloseable {
    private final Path output;
    private final Path previous;
    private final Set<Path> existing;

    /** The agent writes straight to the output, so that it survives any kill. What is there now is set aside. */
    AgentWay(Path output) {
        this.output = output;
        this.previous = output.resolveSibling(
                FilePaths.name(output) + "." + ProcessHandle.current().pid() + ".previous");
        if (Files.exists(output)) {
            move(output, previous);
        }
        this.existing = Set.copyOf(tapes());
    }

    /** The agent's jar: where a launcher says it is, or unpacked into a folder from the jar that is running. */
    static Path jar(Path scratch) {
        Path given = Path.of(System.getProperty("heaptape.agent", ""));
        if (Files.isRegularFile(given)) {
            return given.toAbsolutePath();
        }
        try (InputStream packed = AgentWay.class.getResourceAsStream("agent.jar")) {
            if (packed == null) {
                throw new HeaptapeException("record", "the agent's jar is missing; name it with -Dheaptape.agent=FILE");
            }
            Path jar = scratch.resolve("agent.jar").toAbsolutePath();
            Files.copy(packed, jar);
            return jar;
        } catch (IOException e) {
            throw new HeaptapeException("cannot unpack the agent into " + scratch, e);
        }
    }

    void enable(Map<String, String> environment, Path jar, boolean callSites) {
        String quote = jar.toString().contains("\"") ? "'" : "\"";
        environment.merge("JAVA_TOOL_OPTIONS", quote + "-javaagent:" + jar + quote, (own, ours) -> own + " " + ours);
        environment.put(Agent.ARGUMENT_VARIABLE, output.toAbsolutePath() + (callSites ? Agent.CALL_SITES : ""));
    }

    /** Agents take the first free name, so the names in use have no gaps but for the first. */
    private List<Path> tapes() {
        Stream<Path> later = IntStream.iterate(2, n -> n + 1)
                .mapToObj(n -> TapeNames.nth(output, n))
                .takeWhile(Files::exists);
        return Stream.concat(Stream.of(output).filter(Files::exists), later).toList();
    }

    /** The tapes that have appeared. */
    List<Path> written() {
        return tapes().stream().filter(tape -> !existing.contains(tape)).toList();
    }

    /** Drops the earlier output if there is a new one, and otherwise puts it back. */
    @Override
    public void close() {
        if (Files.exists(output)) {
            OutputFile.delete(previous);
        } else if (Files.exists(previous)) {
            move(previous, output);
        }
    }

    private static void move(Path from, Path to) {
        try {
            Files.move(from, to);
        } catch (IOException e) {
            throw new HeaptapeException("cannot move " + from, e);
        }
    }
}
