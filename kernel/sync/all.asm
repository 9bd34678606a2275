; The kernel, with every primitive in this folder. common.asm gives the rules for their macros.

.include "enq.asm"
.include "message.asm"
.include "monitor.asm"
.include "select.asm"
.include "channel.asm"
.include "delta.asm"
.include "petri.asm"
.include "delta-monitor.asm"
.include "structured.asm"
.include "memory.asm"
