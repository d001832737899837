# frozen_string_literal: true

module Mtbisect
  # Asks Linux about threads, as Thread.list has only those that Ruby has started. Other systems do not tell.
  module NativeThreads
    # The numbers of the system call in which a thread waits for a lock, on x86-64 and on ARM64.
    FUTEX = RUBY_PLATFORM.start_with?('aarch64') ? '98' : '202'
    NO_TIME_LIMIT = '0x0'

    class << self
      # Call this before the project loads. The system's thread outlives that of Ruby, which keeps it for the next.
      def watch
        return if of(Real.pid).empty?

        @of_ruby = [Real.pid.to_s]
        @of_interpreter = (of(Real.pid) - @of_ruby).size
        @trace = TracePoint.new(:thread_begin) { @of_ruby << File.basename(File.readlink('/proc/thread-self')) }
        @trace.enable
      end

      def stop
        @trace&.disable
      end

      # Only a trial tells: a library that is ready for forks ends its threads before one.
      def fork_would_lose_one?
        return false unless foreign?

        child = Process.fork { exit!(true) }
        Process.kill(:KILL, child)
        Process.wait(child)
        foreign?
      end

      # What the threads wait for, if all wait for a lock without a time limit, and no child could release it.
      def deadlock_of(pid)
        calls = of(pid).map { |thread| Real.binread("/proc/#{pid}/task/#{thread}/syscall") }
        locked = calls.select { |call| call.split.values_at(0, 4) == [FUTEX, NO_TIME_LIMIT] }
        locked if locked.include?(calls.first) && calls.size - locked.size <= @of_interpreter.to_i && !children?(pid)
      rescue SystemCallError
        # A thread has ended meanwhile, or the system does not tell.
        nil
      end

      private

      # The main thread comes first.
      def of(pid)
        Dir.glob('*', base: "/proc/#{pid}/task").partition { |thread| thread == pid.to_s }.flatten
      end

      def foreign?
        @trace && (of(Real.pid) - @of_ruby).size > @of_interpreter
      end

      def children?(pid)
        Dir.glob('/proc/[0-9]*/stat').any? do |file|
          state, parent = Real.binread(file).rpartition(')').last.split
          parent.to_i == pid && state != 'Z'
        rescue SystemCallError
          false
        end
      end
    end
  end
end
