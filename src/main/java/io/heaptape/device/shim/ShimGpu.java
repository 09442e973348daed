package io.heaptape.device.shim;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One GPU of a {@link ShimDriver}, and the environment in which a process sees it and no other. */
public record ShimGpu(ShimDriver driver, ShimDriver.Model model) {

    public static List<ShimGpu> all() {
        return ShimDriver.ALL.stream()
                .flatMap(driver -> driver.models().stream().map(model -> new ShimGpu(driver, model)))
                .toList();
    }

    /**
     * The GPU that a text such as {@code radv:vangogh} names, if it starts with a driver's name.
     *
     * @throws HeaptapeException if that driver has no such GPU
     */
    public static Optional<ShimGpu> parse(String text, String place) {
        String[] parts = (text.contains(":") ? text : text + ":").split(":", 2);
        List<ShimGpu> gpus = all().stream()
                .filter(gpu -> gpu.driver.name().equals(Words.fold(parts[0])))
                .toList();
        return gpus.isEmpty()
                ? Optional.empty()
                : gpus.stream()
                        .filter(gpu -> Words.fold(gpu.knownAs()).equals(Words.fold(parts[1])))
                        .findFirst()
                        .or(() -> Optional.of(new Fields(place, 0)
                                .checked(() -> Words.choose("GPU", parts[1], gpus, gpu -> gpu.model.id()))));
    }

    /** As {@code --device} takes it. */
    public String name() {
        return driver.name() + ":" + model.id();
    }

    public String knownAs() {
        return model.knownAs();
    }

    /**
     * Replaces the heap sizes that the shim makes up with those of a real card. Heaps are matched largest first, as
     * drivers list them, with device-local ones apart from the others.
     */
    public DeviceProfile withRealHeaps(DeviceProfile reported) {
        if (model.heapsOf().isEmpty()) {
            return reported;
        }
        List<DeviceProfile.Heap> real =
                new ArrayList<>(Profiles.named(model.heapsOf()).heaps());
        real.sort(Comparator.comparingLong(heap -> -heap.size()));
        List<DeviceProfile.Heap> heaps = new ArrayList<>();
        for (DeviceProfile.Heap heap : reported.heaps()) {
            Optional<DeviceProfile.Heap> match = real.stream()
                    .filter(each -> each.deviceLocal() == heap.deviceLocal())
                    .findFirst();
            match.ifPresent(real::remove);
            heaps.add(new DeviceProfile.Heap(match.orElse(heap).size(), heap.flags()));
        }
        return new DeviceProfile(
                reported.name(), heaps, reported.types(), reported.limits(), reported.leastAlignments());
    }

    /**
     * Changes an environment to give this GPU.
     *
     * @throws HeaptapeException with what to install, if anything is missing
     */
    public void enable(Map<String, String> environment) {
        if (!System.getProperty("os.name", "").equals("Linux")) {
            throw new HeaptapeException(
                    name(),
                    "needs Linux, with Mesa's drivers and shim; on Windows, install WSL. A trace that 'heaptape import --device' has restated replays anywhere");
        }
        ShimFiles files = new ShimFiles(driver, name());
        Path library = files.library(environment).toAbsolutePath();
        List<Path> unpacked = files.manifestsBeside(library);
        String manifests = unpacked.isEmpty()
                ? files.manifests(environment)
                : unpacked.get(0).toString();
        if (library.toString().matches("(?s).*[:;].*")) {
            throw new HeaptapeException(
                    library.toString(),
                    "cannot be preloaded from a path with a colon or semicolon; move it, and set "
                            + ShimFiles.FOLDER_VARIABLE);
        }
        // LD_PRELOAD is split at spaces too, and LD_LIBRARY_PATH is not.
        boolean spaced = library.toString().contains(" ");
        if (spaced || !unpacked.isEmpty()) {
            environment.merge(
                    "LD_LIBRARY_PATH", FilePaths.folderOf(library).toString(), (own, ours) -> ours + ":" + own);
        }
        environment.merge(
                "LD_PRELOAD", spaced ? driver.library() : library.toString(), (own, ours) -> own + ":" + ours);
        if (!driver.gpuVariable().isEmpty()) {
            environment.put(driver.gpuVariable(), model.setting());
        }
        environment.putAll(Map.of(
                "VK_ICD_FILENAMES",
                manifests,
                "VK_DRIVER_FILES",
                manifests,
                // Presents go through the CPU, and Mesa's layer must not sort the devices.
                "MESA_VK_WSI_DEBUG",
                "sw",
                "NODEVICE_SELECT",
                "1"));
    }
}
