package io.heaptape.testing;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Assumptions;

/** What some tests need beyond the checkout. */
public final class Needs {
    private Needs() {}

    /** A file of other people's data, which is not part of the project. Without it the test is skipped. */
    public static Path realInput(String name) {
        Path file = Path.of(System.getProperty("heaptape.data", "../shared/data"), name);
        skipUnless(Files.exists(file), "the real input " + name + " is not here; -Dheaptape.data names its folder");
        return file;
    }

    /** Something that tools/test installs. Without it the test fails in CI, and elsewhere is skipped. */
    public static void installed(boolean present, String what) {
        if (!present && !System.getenv().getOrDefault("CI", "false").equals("false")) {
            throw new AssertionError(what + " is missing, and CI must have it");
        }
        skipUnless(present, what + " is not installed");
    }

    public static void skipUnless(boolean condition, String reason) {
        if (!condition) {
            System.out.println("Skipped: " + reason);
        }
        Assumptions.assumeTrue(condition, reason);
    }
}
