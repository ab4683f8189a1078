import { Solver } from './solver.js';
import { setBusy } from './status.js';

type Job = (solver: Solver) => Promise<void>;

/** In milliseconds. A new worker costs a good part of this, so a job that is out of date may finish within it. */
const PATIENCE = 2500;

/** Jobs take turns on one worker. Of those with one name, only the latest waits. */
export class Lane {
  private readonly solver = new Solver();
  private readonly waiting = new Map<string, Job>();
  private running?: { name: string; isLong: boolean };

  constructor(private readonly onStop: () => void) {
    this.solver.start();
  }

  ask(name: string, job: Job): void {
    this.waiting.set(name, job);
    if (this.running) this.dropIfOvertaken();
    else void this.work();
  }

  /** Whether a later job of this name is still to come. */
  awaits(name: string): boolean {
    return this.waiting.has(name);
  }

  /** Forgets the jobs that wait, and ends the one that runs. */
  clear(): void {
    this.waiting.clear();
    this.solver.stop();
  }

  private dropIfOvertaken(): void {
    if (this.running?.isLong && this.awaits(this.running.name)) this.solver.stop();
  }

  private async work(): Promise<void> {
    setBusy(this, () => {
      this.clear();
      this.onStop();
    });
    // A map's iterator also visits what is added on the way, so a name that is asked again goes to the back.
    for (const [name, job] of this.waiting) {
      this.waiting.delete(name);
      const running = (this.running = { name, isLong: false as boolean });
      const timer = setTimeout(() => {
        running.isLong = true;
        this.dropIfOvertaken();
      }, PATIENCE);
      await job(this.solver).catch(reportError);
      clearTimeout(timer);
    }
    this.running = undefined;
    setBusy(this);
  }
}
