# shellcheck shell=bash
# Fig. 2 on two hosts that are network namespaces of this machine, joined by nothing but TCP. It is
# stopped among the stored particles and resumed, and must match an unbroken run on one rank.
# shellcheck source=tools/stacks/common.sh
source "$(dirname "$0")/common.sh"

install_packages iproute2 util-linux hostname
hosts=(10.77.0.1 10.77.0.2)
remove_hosts() { for host in "${hosts[@]}"; do ip netns delete "tumble-$host" 2>/dev/null || true; done; }
remove_hosts
trap remove_hosts EXIT
for host in "${hosts[@]}"; do ip netns add "tumble-$host"; done
ip link add wire netns "tumble-${hosts[0]}" type veth peer name wire netns "tumble-${hosts[1]}"
for host in "${hosts[@]}"; do
  ip -n "tumble-$host" address add "$host/24" dev wire
  ip -n "tumble-$host" link set wire up
  ip -n "tumble-$host" link set lo up
done

# In place of ssh: on_host HOST COMMAND...
cat >on_host <<'END'
#!/bin/sh
host=$1
shift
exec ip netns exec "tumble-$host" unshare --uts sh -c "hostname host${host##*.}; $*"
END
chmod +x on_host
on_both() {
  timeout 600 ./on_host "${hosts[0]}" mpirun --allow-run-as-root --host "${hosts[0]},${hosts[1]}" \
    --bind-to none --mca plm_rsh_agent "$PWD/on_host" --mca pml ob1 --mca btl tcp,self "${@@Q}"
}
[[ $(on_both hostname | sort | xargs) == "host1 host2" ]] || die "the ranks are not on two hosts"

rm -f ./*.h5 ./*.h5.*
run=("$root/build/tumble" run "$root/input/fig2_active_to_passive.yaml" --set particles.store=1e5)
"${run[@]}" -o alone.h5

check() { PYTHONPATH=$root/tests/end_to_end "$venv/bin/python" -B -c "from harness import *; $1"; }
# Each job stops after one round, until two rounds of the first protocol's particles are stored.
for ((jobs = 0, rounds = 0; rounds < 2; ++jobs)); do
  status=0
  on_both "${run[@]}" -o shared.h5 --resume --walltime 00:00.001 2>/dev/null || status=$?
  ((status == 75 && jobs < 100)) || die "job $jobs was to stop early, and ended with $status"
  blocks=$(check 'print(attributes("shared.h5.checkpoint", "protocols/quench/particles")["blocks_done"])')
  if ((blocks > 0)); then ((++rounds)); fi
done
on_both "${run[@]}" -o shared.h5 --resume
check 'assert attributes("shared.h5")["ranks"] == 2; assert_identical("alone.h5", "shared.h5")'
rm ./*.h5
