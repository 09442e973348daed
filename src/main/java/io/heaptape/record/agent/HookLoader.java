package io.heaptape.record.agent;

import io.heaptape.device.DeviceProfile;
import java.io.IOException;
import java.io.InputStream;

/** Loads the hooks so that they link against the engine's LWJGL, whichever class loader or module that is in. */
final class HookLoader extends ClassLoader {
    private static final String HOOKS = HookLoader.class.getPackageName() + ".hooks.";
    /** Named without its class, which the agent's own loader must not try to link. */
    private static final String VULKAN = DeviceProfile.class.getPackageName() + ".real.";

    private final ClassLoader engine;

    HookLoader(ClassLoader engine) {
        super(HookLoader.class.getClassLoader());
        this.engine = engine;
    }

    Hook create(String name, Sessions sessions) {
        try {
            return (Hook) loadClass(HOOKS + name).getConstructor(Sessions.class).newInstance(sessions);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("cannot load " + name, e);
        }
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        if (name.startsWith("org.lwjgl.")) {
            return Class.forName(name, false, engine);
        }
        if (!name.startsWith(HOOKS) && !name.startsWith(VULKAN)) {
            return super.loadClass(name, resolve);
        }
        synchronized (getClassLoadingLock(name)) {
            Class<?> loaded = findLoadedClass(name);
            return loaded != null ? loaded : findClass(name);
        }
    }

    @Override
    protected Class<?> findClass(String name) throws ClassNotFoundException {
        try (InputStream in = getResourceAsStream(name.replace('.', '/') + ".class")) {
            if (in == null) {
                throw new ClassNotFoundException(name);
            }
            byte[] bytes = in.readAllBytes();
            return defineClass(name, bytes, 0, bytes.length);
        } catch (IOException e) {
            throw new ClassNotFoundException(name, e);
        }
    }
}
