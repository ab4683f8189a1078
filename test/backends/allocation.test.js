import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { allocationOf } from '#src/backends/allocation.js';
import { test } from 'uvu';
import * as assert from 'uvu/assert';
import { writeFiles } from '../helpers.js';

const GIB = 2 ** 30;

/** The cores and the memory, under a mock of /proc and /sys/fs/cgroup. */
function allowed({ cgroup = [], mounts = [], groups = {}, env = {} }) {
  const root = dirname(writeFiles({ empty: '' }));
  const files = [
    ['proc/self/cgroup', cgroup.join('\n')],
    ['proc/self/mountinfo', ['22 1 8:1 / / rw - ext4 /dev/sda1 rw', ...mounts].join('\n')],
    ...Object.entries(groups).map(([name, text]) => [`sys/fs/cgroup/${name}`, text]),
  ];
  for (const [name, text] of files) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), `${text}\n`);
  }
  const { cores, memoryBytes } = allocationOf(env, root);
  return [cores, memoryBytes / GIB];
}

const unified = ['30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate'];
const separate = (top) =>
  ['cpuset', 'cpu,cpuacct', 'memory'].map(
    (name) => `33 25 0:30 ${top} /sys/fs/cgroup/${name} rw - cgroup cgroup rw,${name}`,
  );

test('version 2: the tightest limit of a group and its parents holds, and none of its siblings', () => {
  const groups = {
    'job/memory.max': 4 * GIB,
    'job/cpu.max': '250000 100000',
    'job/step/memory.max': 8 * GIB,
    'job/step/task/memory.max': 'max',
    'job/step/task/cpu.max': 'max 100000',
    'job/other/memory.max': GIB,
  };
  const job = { cgroup: ['0::/job/step/task'], mounts: unified };
  assert.equal(allowed({ ...job, groups }), [3, 4]);
  assert.equal(allowed({ ...job, groups: { ...groups, 'job/step/memory.high': 2 * GIB } }), [3, 2]);
  const container = { 'memory.max': GIB, 'cpu.max': '50000 100000' };
  assert.equal(allowed({ cgroup: ['0::/'], mounts: unified, groups: container }), [1, 1]);
});

test('version 1: on a host, and in a container that sees only its own group', () => {
  const at = (path) => ['5:cpuset:/', `4:cpu,cpuacct:${path}`, `3:memory:${path}`, '0::/'];
  const onHost = {
    'memory/job/memory.limit_in_bytes': 2 * GIB,
    'memory/job/step/memory.limit_in_bytes': '9223372036854771712',
    'cpu,cpuacct/job/cpu.cfs_quota_us': 200_000,
    'cpu,cpuacct/job/cpu.cfs_period_us': 50_000,
    'cpu,cpuacct/job/step/cpu.cfs_quota_us': -1,
    'cpu,cpuacct/job/step/cpu.cfs_period_us': 100_000,
  };
  assert.equal(allowed({ cgroup: at('/job/step'), mounts: separate('/'), groups: onHost }), [4, 2]);
  const inside = {
    'memory/memory.limit_in_bytes': '9223372036854771712',
    'memory/memory.stat': `cache 0\nhierarchical_memory_limit ${3 * GIB}\nhierarchical_memsw_limit ${6 * GIB}`,
    'cpu,cpuacct/cpu.cfs_quota_us': 200_000,
    'cpu,cpuacct/cpu.cfs_period_us': 100_000,
  };
  assert.equal(allowed({ cgroup: at('/pod/a b'), mounts: separate('/pod/a\\040b'), groups: inside }), [2, 3]);
  assert.equal(allowed({ cgroup: at('/elsewhere'), mounts: separate('/pod'), groups: inside }), [Infinity, Infinity]);
});

test("Slurm's variables count too, and whatever is absent or no number limits nothing", () => {
  for (const [env, expected] of [
    [{}, [Infinity, Infinity]],
    [{ SLURM_CPUS_PER_TASK: '4', SLURM_MEM_PER_CPU: '512' }, [4, 2]],
    [{ SLURM_CPUS_PER_TASK: '4', SLURM_CPUS_ON_NODE: '8', SLURM_MEM_PER_CPU: '512' }, [4, 4]],
    [{ SLURM_CPUS_ON_NODE: '6', SLURM_MEM_PER_NODE: '3072' }, [6, 3]],
    [{ SLURM_CPUS_PER_TASK: 'many', SLURM_MEM_PER_NODE: '0' }, [Infinity, Infinity]],
  ])
    assert.equal(allowed({ env }), expected);
  const env = { SLURM_CPUS_PER_TASK: '4', SLURM_MEM_PER_NODE: '8192' };
  assert.equal(allowed({ cgroup: ['0::/'], mounts: unified, groups: { 'memory.max': GIB }, env }), [4, 1]);
});

test.run();
