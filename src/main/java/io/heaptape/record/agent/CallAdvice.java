package io.heaptape.record.agent;

import java.util.function.BiFunction;
import java.util.function.Consumer;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.implementation.bytecode.assign.Assigner;
import org.jspecify.annotations.Nullable;

/**
 * The code that is copied into LWJGL's methods. It names only the JDK's types, and finds the agent through the system
 * class loader, because the engine's loader or module may be unable to see it.
 */
final class CallAdvice {
    static final String FIELD = "heaptape$hook";

    private CallAdvice() {}

    @Advice.OnMethodEnter(suppress = Throwable.class)
    @SuppressWarnings("unchecked") // It is what Agent.hookFor returns.
    static @Nullable Consumer<@Nullable Object> enter(
            @Advice.Origin Class<?> woven,
            @Advice.Origin("#m") String method,
            @Advice.AllArguments Object[] arguments,
            @Advice.FieldValue(value = FIELD, readOnly = false) @Nullable
                    BiFunction<String, Object[], @Nullable Consumer<@Nullable Object>> hook)
            throws ReflectiveOperationException {
        if (hook == null) {
            hook = (BiFunction<String, Object[], @Nullable Consumer<@Nullable Object>>)
                    Class.forName("io.heaptape.record.agent.Agent", true, ClassLoader.getSystemClassLoader())
                            .getMethod("hookFor", Class.class)
                            .invoke(null, woven);
        }
        return hook.apply(method, arguments);
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class, suppress = Throwable.class)
    static void exit(
            @Advice.Enter @Nullable Consumer<@Nullable Object> after,
            @Advice.Return(typing = Assigner.Typing.DYNAMIC) @Nullable Object result,
            @Advice.Thrown @Nullable Throwable thrown) {
        if (after != null) {
            after.accept(thrown != null ? thrown : result);
        }
    }
}
