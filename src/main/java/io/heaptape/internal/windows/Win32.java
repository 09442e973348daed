package io.heaptape.internal.windows;

import io.heaptape.internal.files.UserCache;
import java.io.File;
import java.util.Arrays;
import org.lwjgl.system.JNI;
import org.lwjgl.system.MemoryStack;
import org.lwjgl.system.MemoryUtil;
import org.lwjgl.system.windows.WindowsLibrary;

/** Calls functions of Windows, through LWJGL. Only for a process {@linkplain #isAvailable where that is available}. */
public final class Win32 {
    public static final boolean IS_WINDOWS = File.separatorChar == '\\';

    static final String KERNEL = "kernel32";
    static final long OWN_PROCESS = -1;

    private static final String EXTRACT_PATH = "org.lwjgl.system.SharedLibraryExtractPath";
    private static final boolean AVAILABLE = IS_WINDOWS && load();

    private Win32() {}

    /** LWJGL unpacks its library into a folder that is named for the user, from which Java may be unable to load it. */
    private static boolean load() {
        try {
            if (!UserCache.isPlain(System.getProperty("java.io.tmpdir") + System.getProperty("user.name"))) {
                System.getProperties()
                        .putIfAbsent(
                                EXTRACT_PATH,
                                UserCache.folder(System.getenv())
                                        .resolve("lwjgl")
                                        .toString());
            }
            return address(KERNEL, "GetStdHandle") != 0;
        } catch (LinkageError | RuntimeException e) {
            return false;
        }
    }

    public static boolean isAvailable() {
        return AVAILABLE;
    }

    private static long address(String library, String function) {
        // A library of the system stays loaded, so its handle needs no closing.
        return new WindowsLibrary(library).getFunctionAddress(function);
    }

    /** On 64 bits every integer and pointer is passed alike, and a function ignores those beyond its own. */
    static long call(String library, String function, long... arguments) {
        long[] all = Arrays.copyOf(arguments, 6);
        return JNI.invokePPPPPPP(all[0], all[1], all[2], all[3], all[4], all[5], address(library, function));
    }

    /** Calls a function that gives a {@code BOOL}. */
    static boolean succeeds(String library, String function, long... arguments) {
        return (int) call(library, function, arguments) != 0;
    }

    /**
     * Whether this process runs as administrator, in which case Vulkan's loader ignores the variables that name layers.
     * Under Wine every process seems to.
     */
    public static boolean isElevated() {
        if (!AVAILABLE || address("ntdll", "wine_get_version") != 0) {
            return false;
        }
        int query = 8;
        int integrityLevel = 25;
        int high = 0x3000;
        try (MemoryStack stack = MemoryStack.stackPush()) {
            long token = stack.nmalloc(8, 8);
            long label = stack.nmalloc(8, 128);
            if (!succeeds("advapi32", "OpenProcessToken", OWN_PROCESS, query, token)) {
                return false;
            }
            boolean known = succeeds(
                    "advapi32",
                    "GetTokenInformation",
                    MemoryUtil.memGetAddress(token),
                    integrityLevel,
                    label,
                    128,
                    stack.nmalloc(4, 4));
            call(KERNEL, "CloseHandle", MemoryUtil.memGetAddress(token));
            // The level is the only subauthority of the label's SID.
            return known && MemoryUtil.memGetInt(MemoryUtil.memGetAddress(label) + 8) >= high;
        }
    }
}
