package io.heaptape.device.shim;

import java.util.List;

/**
 * A driver of Mesa's that runs on a shim in place of the kernel's.
 *
 * @param name what comes before the colon in {@code --device}
 * @param manifests the names of the files that tell the Vulkan loader of it
 * @param gpuVariable the variable of the environment that tells the shim which GPU to be, or empty if it has only one
 * @param models those whose answers differ
 */
public record ShimDriver(String name, String library, String manifests, String gpuVariable, List<Model> models) {
    /**
     * A GPU that a shim can be.
     *
     * @param id what comes after the colon
     * @param setting the value of the driver's variable
     * @param heapsOf the built-in profile that has such a card's heap sizes, or empty if the shim has them
     */
    public record Model(String id, String knownAs, String setting, String heapsOf) {}

    public static final List<ShimDriver> ALL = List.of(
            new ShimDriver(
                    "radv",
                    "libamdgpu_noop_drm_shim.so",
                    "radeon_icd*.json",
                    "AMDGPU_GPU_ID",
                    List.of(
                            amd("vangogh", "Steam Deck"),
                            amd("navi31", "Radeon RX 7900 XTX"),
                            amd("navi21", "Radeon RX 6800"),
                            amd("navi10", "Radeon RX 5700 XT"),
                            amd("vega10", "Radeon RX Vega"),
                            amd("polaris10", "Radeon RX 580"),
                            amd("polaris12", "Radeon RX 550"),
                            amd("bonaire", "Radeon R7 260X"),
                            amd("pitcairn", "Radeon HD 7800"),
                            amd("gfx1150", "Radeon 890M (integrated; Mesa 22 lacks it)"),
                            amd("raphael_mendocino", "Radeon 610M (integrated)"),
                            amd("renoir", "Ryzen 4000's Radeon Graphics (integrated)"),
                            amd("raven", "Radeon Vega 10 (integrated)"),
                            amd("raven2", "Radeon Vega 3 (integrated)"),
                            amd("stoney", "Radeon R3 (integrated)"))),
            new ShimDriver(
                    "nvk",
                    "libnouveau_noop_drm_shim.so",
                    "nouveau_icd*.json",
                    "NOUVEAU_CHIPSET",
                    List.of(new Model("ampere", "GeForce RTX 30 series", "174", "rtx3080-rebar"))),
            new ShimDriver(
                    "turnip",
                    "libfreedreno_noop_drm_shim.so",
                    "freedreno_icd*.json",
                    "FD_GPU_ID",
                    List.of(
                            new Model("adreno740", "Adreno 740", "740", "adreno740"),
                            new Model("adreno660", "Adreno 660", "660", "adreno740"),
                            new Model("adreno830", "Adreno 830", "830", "adreno740"))),
            new ShimDriver(
                    "asahi",
                    "libasahi_noop_drm_shim.so",
                    "asahi_icd*.json",
                    "",
                    List.of(new Model("m1", "Apple M1", "", "apple-m1"))),
            new ShimDriver(
                    "anv",
                    "libintel_noop_drm_shim.so",
                    "intel_icd*.json",
                    "INTEL_STUB_GPU_DEVICE_ID",
                    List.of(
                            new Model("tgl", "Iris Xe (integrated)", "0x9a49", "uhd620"),
                            new Model("kbl", "UHD Graphics 620 (integrated)", "0x5917", "uhd620"),
                            new Model("dg2", "Arc A770", "0x56a0", "arc-a770"))));

    private static Model amd(String id, String knownAs) {
        return new Model(id, knownAs, id, "");
    }
}
