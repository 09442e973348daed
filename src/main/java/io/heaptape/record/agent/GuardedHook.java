package io.heaptape.record.agent;

import io.heaptape.device.DeviceException;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A hook in the JDK's own types, which every class loader shares. A fault in it stops the recording and nothing else. */
record GuardedHook(Sessions sessions, Hook hook)
        implements BiFunction<String, Object[], @Nullable Consumer<@Nullable Object>> {
    @Override
    public @Nullable Consumer<@Nullable Object> apply(String method, Object[] arguments) {
        try {
            Hook.After after = sessions.failed() ? null : hook.before(method, arguments);
            return after == null ? null : outcome -> finish(after, outcome);
        } catch (Throwable e) {
            sessions.fail(e);
            return null;
        }
    }

    private void finish(Hook.After after, @Nullable Object outcome) {
        try {
            after.returned(
                    outcome instanceof Integer result
                            ? result
                            : outcome instanceof Throwable ? DeviceException.UNKNOWN : 0);
        } catch (Throwable e) {
            sessions.fail(e);
        }
    }
}
