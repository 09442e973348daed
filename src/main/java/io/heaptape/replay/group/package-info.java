/** Groups allocations for reports, by call site, tag, name or purpose. */
@NullMarked
package io.heaptape.replay.group;

import org.jspecify.annotations.NullMarked;
