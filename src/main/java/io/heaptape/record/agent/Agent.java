package io.heaptape.record.agent;

import java.lang.instrument.Instrumentation;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.WeakHashMap;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The entry point of {@code -javaagent:heaptape-agent.jar=game.tape}, and of the code that it adds to LWJGL. */
public final class Agent {
    /** The environment variable that stands in for the agent's argument, which needs no quoting there. */
    public static final String ARGUMENT_VARIABLE = "HEAPTAPE_RECORD";

    /** An ending of the argument that turns on call sites. */
    public static final String CALL_SITES = ",call-sites";

    private static final Map<ClassLoader, Map<String, Hook>> HOOKS = new WeakHashMap<>();
    private static @Nullable Sessions sessions;

    private Agent() {}

    /** Called by the JVM, which would end the engine if this threw. */
    public static synchronized void premain(@Nullable String argument, Instrumentation instrumentation) {
        try {
            String text = argument == null || argument.isEmpty()
                    ? System.getenv().getOrDefault(ARGUMENT_VARIABLE, "")
                    : argument;
            boolean sites = text.endsWith(CALL_SITES);
            String file = sites ? text.substring(0, text.length() - CALL_SITES.length()) : text;
            if (file.isEmpty()) {
                Sessions.warn("nothing is recorded; name a file, as in -javaagent:heaptape-agent.jar=game.tape");
            } else if (sessions == null) {
                sessions = new Sessions(Path.of(file).toAbsolutePath(), sites);
                instrumentation.addTransformer(new LwjglTransformer(sessions));
            }
        } catch (Throwable e) {
            Sessions.warn("nothing is recorded: " + e);
        }
    }

    /** The hook for one of LWJGL's classes, which calls this once, by reflection. It never throws. */
    public static synchronized BiFunction<String, Object[], @Nullable Consumer<@Nullable Object>> hookFor(
            Class<?> woven) {
        Sessions all = Objects.requireNonNull(sessions);
        try {
            String family = woven.getName().equals(LwjglTransformer.VMA) ? "VmaHooks" : "VulkanHooks";
            return new GuardedHook(
                    all,
                    HOOKS.computeIfAbsent(woven.getClassLoader(), unused -> new HashMap<>())
                            .computeIfAbsent(
                                    family, unused -> new HookLoader(woven.getClassLoader()).create(family, all)));
        } catch (Throwable e) {
            all.fail(e);
            return (method, arguments) -> null;
        }
    }
}
