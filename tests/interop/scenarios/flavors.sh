# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# uSID, PSP and inline mode, each with srbpf and Linux on either side of it.
# Kernel: 6.12
# Slow

# shellcheck disable=SC2034 # guest reads it; the packet tests show that the hooks agree
modes=(native)

# A host drops a packet that still has an SRH, so an answer to inline mode proves PSP.
scenario_build() {
	local usid="encap seg6local action End flavors next-csid lblen 32 nflen 16"
	build_triangle
	ip_batch linux2 <<-END
		route add fc00:0:2::/48 $usid dev to-host2
		route add fc00:0:2:e004:: encap seg6local action End.DX4 nh4 10.0.2.2 dev to-host2
		route add fc00:0:2:f:: encap seg6local action End flavors psp dev to-host2
		route add 10.0.1.0/24 encap seg6 mode encap.red segs fc00:0:1:3:1:e004:: dev to-dut
		route add 10.0.3.0/24 encap seg6 mode encap segs fc00:0:1:e001:3:e004:: dev to-dut
		route add fd00:3::/64 via 2001:db8:23::3
	END
	ip_batch linux3 <<-END
		route add fc00:0:3::/48 $usid dev to-host3
		route add fc00:0:3:e004:: encap seg6local action End.DX4 nh4 10.0.3.2 dev to-host3
		route add 10.0.2.0/24 encap seg6 mode encap segs fc00:0:1::,fc00:0:2:e004:: dev to-dut
		route add fd00:1::/64 encap seg6 mode inline segs fc00:0:2:e::,fc00:0:1:f:: dev to-dut
	END
}

scenario_run() {
	configure_triangle <<-END
		sid add fc00:0:1::/48 uN flavors psp
		sid add fc00:0:1:e001::/64 uA via 2001:db8:13::3 dev to-linux3
		sid add fc00:0:1:e004:: uDT4 table 100
		sid add fc00:0:1:f:: End.T table 100 flavors psp
		route add 10.0.2.0/24 table 100 segments fc00:0:2::,fc00:0:3::,fc00:0:2:e004:: compress mode encaps.red
		route add fd00:3::/64 table 100 segments fc00:0:3:e::,fc00:0:2:f:: mode insert
	END
	check "a container through Linux's uN, back through srbpf's" pings host1 10.0.2.2
	check "through uA, back through uN with PSP" pings host2 10.0.3.2
	check "insertion and Linux's PSP, back by inline mode and srbpf's PSP" pings host1 fd00:3::2
	check "srbpf carried each packet" has_counted fc00:0:1::/48=6 fc00:0:1:e001::/64=3 \
		fc00:0:1:{e004,f}::=3 10.0.2.0/24=3 fd00:3::/64=3
}
