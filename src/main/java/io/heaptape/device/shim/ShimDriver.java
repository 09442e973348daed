package io.heaptape.device.shim;

import java.util.List;
import java.util.Map;

/**
 * A driver of Mesa's that runs on a shim in place of the kernel's.
 *
 * @param name what comes before the colon in {@code --device}
 * @param manifests the names of the files that tell the Vulkan loader of it
 * @param gpuVariable the variable of the environment that tells the shim which GPU to be
 * @param gpus the names that people know, by the shim's own
 */
public record ShimDriver(
        String name, String library, String manifests, String gpuVariable, List<Map.Entry<String, String>> gpus) {
    public static final List<ShimDriver> ALL = List.of(new ShimDriver(
            "radv",
            "libamdgpu_noop_drm_shim.so",
            "radeon_icd*.json",
            "AMDGPU_GPU_ID",
            List.of(
                    Map.entry("vangogh", "Steam Deck"),
                    Map.entry("navi31", "Radeon RX 7900 XTX"),
                    Map.entry("navi21", "Radeon RX 6800"),
                    Map.entry("navi10", "Radeon RX 5700 XT"),
                    Map.entry("vega10", "Radeon RX Vega"),
                    Map.entry("polaris10", "Radeon RX 580"),
                    Map.entry("polaris12", "Radeon RX 550"),
                    Map.entry("bonaire", "Radeon R7 260X"),
                    Map.entry("pitcairn", "Radeon HD 7800"),
                    Map.entry("gfx1150", "Radeon 890M (integrated; Mesa 22 lacks it)"),
                    Map.entry("raphael_mendocino", "Radeon 610M (integrated)"),
                    Map.entry("renoir", "Ryzen 4000's Radeon Graphics (integrated)"),
                    Map.entry("raven", "Radeon Vega 10 (integrated)"),
                    Map.entry("raven2", "Radeon Vega 3 (integrated)"),
                    Map.entry("stoney", "Radeon R3 (integrated)"))));
}
