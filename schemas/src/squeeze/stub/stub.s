@ Expands a squeezed image in place. After changing this, run `./assemble > assembled.rs`.
@
@ It needs no stack, runs at any word address, and leaves R14 alone. It keeps to ARMv2 and uses the
@ PC only as a first operand, so it works in 26-bit and 32-bit modes alike.
@
@   before   | header | stream | tables | trailer | stub |
@   after    | header | image ...............................| loop | shorts | longs | moved |
@
@ The image grows downwards over the stream. What it would overwrite too soon goes above it first:
@ the loop, the tables, and as much of the start of the stream as the trailer says.

        .arch   armv2
        .syntax unified

        .equ    OS_GetEnv, 0x10
        .equ    OS_GenerateError, 0x2b
        .equ    XOS_SynchroniseCodeAreas, 0x2006e

        @ The packer appends up to four additions to R8, and MOV PC, R8.
        .equ    APPENDED, 20

shorts      .req r4
longs       .req r5
moved_end   .req r6
output      .req r7         @ falls from the end of the image
image       .req r8         @ where the output starts
moved       .req r9         @ also the end of the longs
boundary    .req r10        @ the end of the part of the stream that is moved
input       .req r11        @ falls from the end of the stream

@ Only an AIF image starts here. xpand needs three words, of which only the first moves a constant
@ to R0.
preamble:
        mov     r0, #128                    @ the header that lies below the output
        b       measure
no_op:  mov     r0, r0

plain_entry:
        eor     r0, r0, r0

measure:
        adr     input, preamble - 24
        ldmia   input, {r1-r5, r10}         @ decoded, stream and table sizes; shorts, longs; moved
        sub     input, input, r3
        sub     r2, input, r2
        sub     image, r2, #4
        add     output, image, r1
        sub     r12, image, r0              @ the start of the file
        adr     r3, end + APPENDED
        cmp     r3, output
        movlo   r3, output                  @ the first free word
        add     r0, r3, #end + APPENDED - next_pair
        add     r1, r0, r4, lsl #2
        add     moved, r1, r5, lsl #2
        add     moved_end, moved, r10
        add     boundary, r2, r10
        mov     shorts, r0
        mov     longs, r1

        @ The limit says nothing about an image that was loaded above it.
        swi     OS_GetEnv
        cmp     r1, r12
        cmphi   moved_end, r1
        bhi     no_room

        @ An AIF image must not be expanded twice.
        cmp     r12, image
        ldrne   r0, no_op
        strne   r0, [r12]

        adr     r1, next_pair
copy_loop:
        ldr     r0, [r1], #4
        str     r0, [r3], #4
        cmp     r3, shorts
        blo     copy_loop

        mov     r1, boundary
        mov     r2, moved_end
move_stream:
        cmp     r2, moved
        ldrbhi  r0, [r1, #-1]!
        strbhi  r0, [r2, #-1]!
        bhi     move_stream

@ Both tables: R1 reads codes, R3 writes entries, R2 is the last entry and R0 the step to the next.
        mov     r1, input
next_code:
        cmp     r3, shorts
        cmpne   r3, longs
    .ifdef ORIGINAL
        moveq   r2, #0
    .else
        mvneq   r2, #0
    .endif
        cmp     r3, moved
        bhs     enter_loop
        ldrb    r0, [r1], #1
    .ifdef ORIGINAL
        cmp     r0, #255
        beq     whole
        cmp     r0, #126
        subhs   r0, r0, #126
        ldrbhs  r12, [r1], #1
        orrhs   r0, r12, r0, lsl #8
        b       step
    .else
        cmp     r0, #0
        beq     whole
        cmp     r0, #10
        blo     run
        subs    r0, r0, #92
        addlo   r0, r0, #82
        blo     step
        ldrb    r12, [r1], #1
        cmp     r0, #82
        orrlo   r0, r12, r0, lsl #8
        subhs   r0, r0, #82
        orrhs   r0, r12, r0, lsl #16
        ldrbhs  r12, [r1], #1
        orrhs   r0, r0, r12, lsl #8
        b       step
run:
        add     r2, r2, #1
        str     r2, [r3], #4
        subs    r0, r0, #1
        bne     run
        b       next_code
    .endif
whole:
        ldrb    r0, [r1], #1
        ldrb    r12, [r1], #1
        orr     r0, r0, r12, lsl #8
        ldrb    r12, [r1], #1
        orr     r0, r0, r12, lsl #16
        cmp     r3, longs
        ldrblo  r12, [r1], #1
        orrlo   r0, r0, r12, lsl #24
step:
        add     r2, r2, r0
        str     r2, [r3], #4
        b       next_code

@ Some versions of UnSqueezeAIF refuse an image without these words, and patch them. They never run.
decoy:
        .word   0xe8b5000f, 0xe8a7000f, 0xe1550006, 0xbafffffb, 0xe1a0f004

enter_loop:
        mov     r0, #0                      @ all of memory
        swi     XOS_SynchroniseCodeAreas    @ an OS without it only returns an error
        sub     pc, shorts, #end + APPENDED - next_pair
        .word   0

        @ This repeat tells later versions that the stub looks after the caches itself.
    .if . - decoy != 36
        .error  "the repeat must be 36 bytes after the decoy"
    .endif
        .word   0xe8b5000f, 0xe8a7000f, 0xe1550006, 0xbafffffb

no_room:
        adr     r0, error_block
        swi     OS_GenerateError
error_block:
        .word   0
        .asciz  "Not enough memory"
        .balign 4, 0

@ Reads the word whose tag is in R0.
        .macro  read_word word
        cmp     r0, #1
        movlo   \word, #0
        blo     2f
        ldrb    \word, [input, #-1]!
        beq     1f
        subs    r0, r0, #9
        add     \word, \word, r0, lsl #8
        ldrhs   \word, [shorts, \word, lsl #2]
        bhs     2f
        add     \word, \word, #7 << 8
        ldr     \word, [longs, \word, lsl #2]
        ldrb    r0, [input, #-1]!
        orr     \word, r0, \word, lsl #8
        b       2f
1:
        .irp    shift, 8, 16, 24
        ldrb    r0, [input, #-1]!
        orr     \word, \word, r0, lsl #\shift
        .endr
2:
        .endm

@ From here on the code runs as a copy, above the image.
next_pair:
        cmp     output, image
        bls     done
        cmp     input, boundary
        moveq   input, moved_end
        ldrb    r3, [input, #-1]!
        and     r0, r3, #15
        read_word r1
        mov     r0, r3, lsr #4
        read_word r2
        stmdb   output!, {r1, r2}
        b       next_pair
done:
        mov     r0, #0
        swi     XOS_SynchroniseCodeAreas
end:
