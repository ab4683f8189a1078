import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

// What a container or a batch system allows this process. Node reads only the process's own control group, while the
// limits of Slurm and Kubernetes often stand on a parent, and Node 20 reads no CPU quota at all.

/** Each is Infinity where nothing limits it. */
export type Allocation = { cores: number; memoryBytes: number };

const MEBIBYTE = 2 ** 20;

/** No limit is written as "max", as −1 or as 0, or not at all. */
const limitIn = (stated?: string | number): number => (Number(stated) > 0 ? Number(stated) : Infinity);

function textOf(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8');
  } catch {
    return '';
  }
}

/** The folders of the process's control group and of its parents. Version 2 has one tree, whose `controller` is "". */
function groupsOf(root: string, controller: string): string[] {
  const own = textOf(root, 'proc/self/cgroup')
    .split('\n')
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line))
    .find((match) => match?.[1].split(',').includes(controller))?.[2];
  if (own === undefined) return [];
  return textOf(root, 'proc/self/mountinfo')
    .split('\n')
    .flatMap((line) => {
      const [mount, [type, , options = ''] = []] = line.split(' - ').map((part) => part.split(' '));
      if (controller ? type !== 'cgroup' || !options.split(',').includes(controller) : type !== 'cgroup2') return [];
      // A container may have only its own part of the tree mounted. Spaces are written in octal.
      const [top, point] = mount
        .slice(3, 5)
        .map((path) => path.replace(/\\(\d{3})/g, (_, code) => String.fromCharCode(parseInt(code, 8))));
      const names = posix.relative(top, own).split('/').filter(Boolean);
      if (names[0] === '..') return [];
      return [join(root, point), ...names.map((_, depth) => join(root, point, ...names.slice(0, depth + 1)))];
    });
}

function ofControlGroups(root: string): Allocation {
  const [unified, cpu, memory] = ['', 'cpu', 'memory'].map((controller) => groupsOf(root, controller));
  const quotas = [
    ...unified.map((group) => textOf(group, 'cpu.max').split(' ')),
    ...cpu.map((group) => ['quota', 'period'].map((name) => textOf(group, `cpu.cfs_${name}_us`))),
  ];
  const sizes = [
    // Above `memory.high` a process is not killed, but it is slowed to a crawl.
    ...unified.flatMap((group) => [textOf(group, 'memory.max'), textOf(group, 'memory.high')]),
    ...memory.map((group) => textOf(group, 'memory.limit_in_bytes')),
    // This one also counts the parents that a container does not see.
    ...memory.map((group) => /^hierarchical_memory_limit (\d+)/m.exec(textOf(group, 'memory.stat'))?.[1]),
  ];
  return {
    cores: Math.ceil(Math.min(...quotas.map(([quota, period]) => limitIn(+quota / +period)))),
    memoryBytes: Math.min(...sizes.map(limitIn)),
  };
}

/** Not every cluster enforces these through control groups. */
function ofSlurm(env: NodeJS.ProcessEnv): Allocation {
  const [ofTask, onNode] = [env.SLURM_CPUS_PER_TASK, env.SLURM_CPUS_ON_NODE].map(limitIn);
  const cores = Math.ceil(Math.min(ofTask, onNode));
  // The memory is granted to the job on this node, and not to one of its tasks.
  const byCores = limitIn(env.SLURM_MEM_PER_CPU) * (onNode < Infinity ? onNode : ofTask);
  return { cores, memoryBytes: MEBIBYTE * Math.min(limitIn(env.SLURM_MEM_PER_NODE), byCores) };
}

/** The tightest of all limits. `root` is the folder that holds proc and sys. */
export function allocationOf(env = process.env, root = '/'): Allocation {
  const [groups, slurm] = [ofControlGroups(root), ofSlurm(env)];
  return { cores: Math.min(groups.cores, slurm.cores), memoryBytes: Math.min(groups.memoryBytes, slurm.memoryBytes) };
}
