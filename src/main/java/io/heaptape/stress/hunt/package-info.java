/** Random workloads on awkward devices, checked and shrunk. */
@NullMarked
package io.heaptape.stress.hunt;

import org.jspecify.annotations.NullMarked;
