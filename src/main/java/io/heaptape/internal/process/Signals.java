package io.heaptape.internal.process;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/** Takes signals, for which Java has no supported way. */
public final class Signals {
    private Signals() {}

    /**
     * Runs an action on each signal of a name such as {@code INT}, in a thread of its own. It does nothing on a Java or a
     * system that lacks the signal.
     *
     * @return what puts the earlier handler back
     */
    public static Runnable handle(String name, Runnable action) {
        try {
            Class<?> signals = Class.forName("sun.misc.Signal");
            Class<?> handlers = Class.forName("sun.misc.SignalHandler");
            Method handle = signals.getMethod("handle", signals, handlers);
            Object signal = signals.getConstructor(String.class).newInstance(name);
            Object earlier = handle.invoke(
                    null,
                    signal,
                    Proxy.newProxyInstance(
                            handlers.getClassLoader(), new Class<?>[] {handlers}, (proxy, method, arguments) -> {
                                action.run();
                                return null;
                            }));
            return () -> {
                try {
                    handle.invoke(null, signal, earlier);
                } catch (ReflectiveOperationException e) {
                    throw new LinkageError("the handler of SIG" + name + " cannot be put back", e);
                }
            };
        } catch (ReflectiveOperationException e) {
            return () -> {};
        }
    }
}
