# @package _global_
# One ship's attained and required EEDI, with the MEPC.1/Circ.896 wind credit.
study: eedi
