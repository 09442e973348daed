package io.heaptape.replay.choice;

import io.heaptape.HeaptapeException;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.files.Gpu;
import io.heaptape.device.model.ModelDevice;
import io.heaptape.device.real.Gpus;
import io.heaptape.device.shim.ShimGpu;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.replay.driver.DriverClient;
import io.heaptape.trace.Header;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A device to replay on, as {@code --device} or a suite's {@code devices} names it. */
public interface DeviceChoice {
    /** The capture device, simulated; or a generic desktop if the trace names none. */
    DeviceChoice RECORDED = new Simulated("recorded", "recorded", null);

    /** A short name, for file names. */
    String label();

    /** What {@code --device} would name it by. No two devices have the same. */
    String source();

    Gpu gpu(Header header);

    /**
     * Opens the device for one run.
     *
     * @param overcommit whether a simulated device should grant whatever the capture device did
     */
    Device open(Header header, boolean overcommit);

    /** The driver whose requirements a simulated device has, if any. */
    @Nullable
    DriverClient driver();

    /** A GPU that is simulated with the answers of its real driver. */
    record Shimmed(ShimGpu shim) implements DeviceChoice {
        @Override
        public String label() {
            return shim.name().replace(':', '-');
        }

        @Override
        public String source() {
            return shim.name();
        }

        @Override
        public DriverClient driver() {
            return DriverClient.of(shim);
        }

        @Override
        public Gpu gpu(Header header) {
            return driver().gpu();
        }

        @Override
        public Device open(Header header, boolean overcommit) {
            return new Simulated(label(), source(), gpu(header)).open(header, overcommit);
        }
    }

    /** A simulated device. With no GPU, it takes that of the trace. */
    record Simulated(String label, String source, @Nullable Gpu given) implements DeviceChoice {
        public Simulated(DeviceProfile profile) {
            this(profile.name(), profile.name(), Gpu.of(profile));
        }

        @Override
        public @Nullable DriverClient driver() {
            return null;
        }

        @Override
        public Gpu gpu(Header header) {
            return given != null
                    ? given
                    : Gpu.of(header.device() != null ? header.device() : Profiles.named("desktop"));
        }

        @Override
        public Device open(Header header, boolean overcommit) {
            return overcommit
                    ? new OvercommittingDevice(gpu(header))
                    : new ModelDevice(gpu(header).profile(), true);
        }
    }

    /** A real device, by index or by a part of its name, or the likeliest if that is empty. */
    record Real(String which, boolean validate) implements DeviceChoice {
        @Override
        public String label() {
            return which.isEmpty() ? "vulkan" : "vulkan-" + which;
        }

        @Override
        public String source() {
            return which.isEmpty() ? "vulkan" : "vulkan:" + which;
        }

        @Override
        public @Nullable DriverClient driver() {
            return null;
        }

        @Override
        public Gpu gpu(Header header) {
            return Gpus.describe(which);
        }

        @Override
        public Device open(Header header, boolean overcommit) {
            return Gpus.open(which, validate);
        }
    }

    /**
     * The devices that a text stands for: one, or those of a file or folder.
     *
     * @param folder what paths are relative to
     * @param validate whether real devices run under the validation layer
     * @param place where the text came from, for errors
     */
    static List<DeviceChoice> parse(String text, Path folder, boolean validate, String place) {
        Matcher real = Pattern.compile("(?is)\\s*vulkan\\s*(?::(.*))?").matcher(text);
        if (real.matches()) {
            return List.of(
                    new Real(Objects.requireNonNullElse(real.group(1), "").strip(), validate));
        }
        // A file or folder may have a driver's name.
        Optional<ShimGpu> shim =
                !text.contains(":") && new File(folder.toAbsolutePath().toFile(), text).exists()
                        ? Optional.empty()
                        : ShimGpu.parse(text, place);
        if (shim.isPresent()) {
            return List.of(new Shimmed(shim.get()));
        }
        Map<String, DeviceChoice> builtIn = builtIn(validate);
        Path path = FilePaths.resolve(folder, text, place);
        if (builtIn.containsKey(text)
                || (!(Files.exists(path) && !text.isBlank()) && !text.matches("(?s).*[./\\\\].*"))) {
            return List.of(new Fields(place, 0)
                    .checked(() -> text.contains(":")
                            ? new Shimmed(Words.choose("device", text, ShimGpu.all(), ShimGpu::name))
                            : Words.choose("device", text, builtIn.values(), DeviceChoice::label)));
        }
        Matcher indexed = Pattern.compile("(?s)(.+)#(\\d{1,2})").matcher(text);
        if (!Files.exists(path) && indexed.matches()) {
            List<Simulated> all = inFile(FilePaths.resolve(folder, indexed.group(1), place));
            int index = Integer.parseInt(indexed.group(2));
            if (index >= all.size()) {
                throw new HeaptapeException(
                        place, "the file has " + Words.count(all.size(), "GPU") + ", counted from 0");
            }
            return List.of(all.get(index));
        }
        return (Files.isDirectory(path) ? filesIn(path) : List.of(path))
                .stream().<DeviceChoice>flatMap(file -> inFile(file).stream()).toList();
    }

    /** The device files in a folder and below it, by name. There is at least one. */
    static List<Path> filesIn(Path folder) {
        List<Path> files = FilePaths.below(folder, Integer.MAX_VALUE).stream()
                .filter(file -> FilePaths.name(file).matches("(?is).*\\.(json|txt)(\\.gz)?"))
                .toList();
        if (files.isEmpty()) {
            throw new HeaptapeException(folder.toString(), "has no .json or .txt files");
        }
        return files;
    }

    /** The GPUs of a device file. */
    static List<Simulated> inFile(Path file) {
        List<Gpu> gpus = Gpu.readAll(file);
        boolean one = gpus.size() == 1;
        return IntStream.range(0, gpus.size())
                .mapToObj(i -> new Simulated(
                        FilePaths.stem(file) + (one ? "" : "-" + i), file + (one ? "" : "#" + i), gpus.get(i)))
                .toList();
    }

    /** Whether a text names a folder, rather than a device that a folder happens to share its name with. */
    static boolean isFolder(String text) {
        return new File(text).isDirectory() && !builtIn(false).containsKey(text);
    }

    /** The names that stand for a device by themselves. */
    static List<String> names() {
        return Stream.concat(
                        builtIn(false).keySet().stream(), ShimGpu.all().stream().map(ShimGpu::name))
                .toList();
    }

    private static Map<String, DeviceChoice> builtIn(boolean validate) {
        Map<String, DeviceChoice> builtIn = new LinkedHashMap<>();
        builtIn.put(RECORDED.label(), RECORDED);
        Profiles.all().forEach(entry -> builtIn.put(entry.profile().name(), new Simulated(entry.profile())));
        builtIn.put("vulkan", new Real("", validate));
        return builtIn;
    }

    /** The one device that a program names. */
    static DeviceChoice named(String text) {
        String place = "device " + Words.quote(text);
        return single(parse(text, Path.of(""), false, place), place);
    }

    /** The one device of a list. */
    static DeviceChoice single(List<DeviceChoice> devices, String place) {
        if (devices.size() > 1) {
            throw new HeaptapeException(
                    place,
                    "stands for " + devices.size()
                            + " devices, and only one can be used here; name a file, or FILE#0 for a file's first GPU");
        }
        return devices.get(0);
    }
}
