import { runHalf } from '../crossing/all.js';

runHalf(0);
