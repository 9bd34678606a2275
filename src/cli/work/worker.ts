// A worker thread of `smplab explore`: it plays the batches of schedules that it is sent.

import { parentPort, workerData } from 'node:worker_threads';
import { type Batch, BatchPlayer } from '../../explorer/schedules/batch';
import { DiskStore } from '../../schedule/setup';
import { openDisks } from '../files/disks';
import type { WorkerData } from './pool';

const { image, config, checks, diskFiles, options } = workerData as WorkerData;
const disks = new DiskStore(openDisks(diskFiles, false));
const player = new BatchPlayer({ image, config, checks, disks }, options);

parentPort?.on('message', (batch: Batch) => parentPort?.postMessage(player.play(batch)));
parentPort?.postMessage('ready');
