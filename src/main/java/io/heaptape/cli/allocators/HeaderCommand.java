package io.heaptape.cli.allocators;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.cli.Main;
import io.heaptape.cli.Subcommand;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.OutputFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "header",
        description =
                "Prints heaptape.h, which makes a C or C++ allocator a program for exec:COMMAND, or writes its Rust crate.",
        footerHeading = Subcommand.EXAMPLE,
        footer = "  heaptape header > heaptape.h")
public final class HeaderCommand extends Subcommand {
    private static final String HEADER = "c/heaptape.h";
    private static final String MANIFEST = "Cargo.toml";
    private static final List<String> CRATE =
            List.of(MANIFEST, "build.rs", "src/lib.rs", "src/serve.rs", "src/sys.rs", "src/vulkan.rs");

    @Option(names = "--rust", description = "Write a crate of bindings, with the header in it.")
    private boolean rust;

    @Parameters(arity = "0..1", paramLabel = "FOLDER", description = "Where to write the crate. Default: heaptape.")
    private @Nullable Path folder;

    @Override
    public Integer call() throws IOException {
        if (rust) {
            writeCrate(folder == null ? Path.of("heaptape") : folder);
        } else if (folder != null) {
            throw new HeaptapeException(folder.toString(), "a folder goes with --rust; the C header is printed");
        } else {
            main.print(resource(HEADER));
        }
        return Main.FINE;
    }

    /** It writes over an earlier copy of the crate, and over nothing else. */
    private void writeCrate(Path to) throws IOException {
        Path manifest = to.resolve(MANIFEST);
        boolean ours = Files.isRegularFile(manifest)
                && TextInput.read(manifest).lines().anyMatch("name = \"heaptape\""::equals);
        for (String file : CRATE) {
            if (!ours && Files.exists(to.resolve(file))) {
                throw new HeaptapeException(
                        to.resolve(file).toString(), "is of another package; name a folder for the crate alone");
            }
        }
        for (String file : CRATE) {
            OutputFile.write(to.resolve(file), resource("rust/" + file));
        }
        OutputFile.write(to.resolve("heaptape.h"), resource(HEADER));
        main.say("wrote " + Words.printable(to.toString()) + "; under [dependencies], add: heaptape = { path = "
                + Json.line(to.toString()) + " }");
    }

    private static String resource(String name) throws IOException {
        try (InputStream in = Objects.requireNonNull(HeaderCommand.class.getResourceAsStream("/io/heaptape/" + name))) {
            return new String(in.readAllBytes(), UTF_8);
        }
    }
}
