# STAND-IN, not OSE. Clears the bss, makes a stack, and calls the kernel with the address that it runs at.
        .text
        .globl _start
_start: bl      1f
1:      mflr    3
        subi    3, 3, 4
        lis     4, __BSS_START@ha
        addi    4, 4, __BSS_START@l
        lis     5, __BSS_END@ha
        addi    5, 5, __BSS_END@l
        li      0, 0
2:      stw     0, 0(4)
        addi    4, 4, 4
        cmplw   4, 5
        blt     2b
        lis     1, stack_top@ha
        addi    1, 1, stack_top@l
        b       stand_in_kernel

        .bss
        .balign 16
        .space  16384
stack_top:
        .space  16
