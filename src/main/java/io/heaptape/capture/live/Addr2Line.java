package io.heaptape.capture.live;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.layer.Symbolizer;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Child;
import io.heaptape.internal.process.Crashed;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Looks symbols up with the system's {@code addr2line}, of which one runs for each module. Not thread-safe. */
final class Addr2Line implements Symbolizer, AutoCloseable {
    private static final List<String> TOOLS = List.of("addr2line", "llvm-addr2line");

    /** A large game's debug information takes this long to load. */
    private static final Duration PATIENCE = Duration.ofMinutes(3);

    private record Place(Binary module, long offset) {}

    private final Map<Binary, Optional<Child>> tools = new HashMap<>();
    private final Map<Place, List<Symbol>> known = new HashMap<>();
    private final Set<String> warned = new HashSet<>();
    private final Consumer<String> say;

    Addr2Line(Consumer<String> say) {
        this.say = say;
    }

    @Override
    public List<Symbol> at(Binary module, long offset) {
        return known.computeIfAbsent(new Place(module, offset), place -> lookUp(module, offset, true));
    }

    /** Ctrl-C reaches the tool as well as the program, so one that has ended gets a successor. */
    private List<Symbol> lookUp(Binary module, long offset, boolean mayRetry) {
        try {
            return tools.computeIfAbsent(module, this::start)
                    .map(tool -> trusted(module.path(), ask(tool, offset)))
                    .orElse(List.of());
        } catch (Crashed | HeaptapeException e) {
            tools.remove(module);
            if (mayRetry) {
                return lookUp(module, offset, false);
            }
            tools.put(module, Optional.empty());
            warn(module.path(), String.valueOf(e.getMessage()));
            return List.of();
        }
    }

    private static boolean isUnchanged(Binary module) {
        try (InputStream in = new FileInputStream(module.path())) {
            return module.startsWith(in.readNBytes(module.hashedBytes()));
        } catch (IOException e) {
            return false;
        }
    }

    /** Given a stripped file, addr2line names the nearest function that is exported, which is seldom the right one. */
    private List<Symbol> trusted(String module, List<Symbol> symbols) {
        if (symbols.stream().allMatch(symbol -> symbol.line().isEmpty()) && !ElfFile.hasSymbols(new File(module))) {
            warn(module, "it has no symbols");
            return List.of();
        }
        return symbols;
    }

    private void warn(String module, String cause) {
        if (warned.add(module)) {
            say.accept("warning: " + Words.printable("call sites in " + module + " stay offsets: " + cause));
        }
    }

    private Optional<Child> start(Binary binary) {
        String module = binary.path();
        if (!isUnchanged(binary)) {
            warn(module, "its file was replaced or removed after it was loaded");
            return Optional.empty();
        }
        for (String tool : TOOLS) {
            ProcessBuilder builder = new ProcessBuilder(tool, "-a", "-f", "-i", "-C", "-e", module);
            builder.environment().remove("DEBUGINFOD_URLS");
            try {
                return Optional.of(new Child(tool, builder, PATIENCE, line -> {}, nanos -> {}));
            } catch (IOException e) {
                // The next may be installed.
            }
        }
        warn(module, "addr2line cannot be started; on Debian or Ubuntu it comes with binutils");
        return Optional.empty();
    }

    /** An answer is the address, and then two lines for each function. Only the next answer shows where it ends. */
    private static List<Symbol> ask(Child tool, long offset) {
        tool.send("0x" + Long.toHexString(offset) + "\n0x0");
        while (!tool.receive().matches("0x0*" + Long.toHexString(offset))) {}
        List<Symbol> symbols = new ArrayList<>();
        for (String function = tool.receive(); !function.matches("0x0+"); function = tool.receive()) {
            String line = tool.receive().replaceFirst(" \\(discriminator \\d+\\)$", "");
            if (!function.equals("??")) {
                symbols.add(new Symbol(
                        plain(function),
                        line.matches(".*:[1-9]\\d*") ? line.substring(line.lastIndexOf('/') + 1) : "",
                        line.contains("/include/c++/")));
            }
        }
        return symbols;
    }

    /** A function's name without its parameters, its template arguments, its return type and what a compiler appends. */
    static String plain(String function) {
        StringBuilder name = new StringBuilder();
        int depth = 0;
        String marked = function.replace("(anonymous namespace)::", "")
                .replaceAll("\\boperator(?:\\(\\)|[^\\w(]++)", "operator")
                .replaceFirst("::h\\p{XDigit}{16}$", "");
        for (int i = 0; i < marked.length(); i++) {
            char c = marked.charAt(i);
            depth += "<([".indexOf(c) >= 0 ? 1 : 0;
            if (depth == 0) {
                name.append(c);
            }
            depth -= depth > 0 && ">)]".indexOf(c) >= 0 ? 1 : 0;
        }
        String bare = name.toString().replaceAll(" (const|volatile|&&?)", "").strip();
        return bare.isEmpty() || bare.startsWith(":") ? function : bare.substring(bare.lastIndexOf(' ') + 1);
    }

    @Override
    public void close() {
        tools.values().forEach(tool -> tool.ifPresent(Addr2Line::end));
    }

    private static void end(Child tool) {
        try {
            tool.finish();
        } catch (Crashed | HeaptapeException e) {
            // It has given all that was asked of it.
        }
    }
}
