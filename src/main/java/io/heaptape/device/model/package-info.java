/** Devices with no GPU behind them. */
@NullMarked
package io.heaptape.device.model;

import org.jspecify.annotations.NullMarked;
