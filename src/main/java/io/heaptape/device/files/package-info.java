/** Reads and writes what describes a device: device files, reports, and the names of flags. */
@NullMarked
package io.heaptape.device.files;

import org.jspecify.annotations.NullMarked;
