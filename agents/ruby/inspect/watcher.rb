# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Calls back at each line, call and return of the project's code, with the line that has just run.
    class Watcher
      DEFINITION = /\bdef\b|define_(?:singleton_)?method/.freeze
      # The line of a caller, which stands for all lines of the method that it calls.
      Pinned = Class.new(Array)
      # Past this much time spent in the callback, only the checkpoints between files and tests are left.
      SECONDS = 5

      # `on_defined` is told of each class or module whose body has ended, and in which file.
      def initialize(project, on_defined: nil, &on_step)
        @project = project
        @on_defined = on_defined
        @on_step = on_step
        @spent = 0
        @lines = {}
        @stacks = Hash.new { |stacks, thread| stacks[thread] = [nil] }.compare_by_identity
        @trace = TracePoint.new(:line, :call, :b_call, :class, :return, :b_return, :end) { |point| observe(point) }
        @trace.enable
      end

      def checkpoint
        stack = @stacks[Thread.current]
        @on_step.call(stack.last)
        stack.replace([nil])
      end

      def stop
        @trace.disable
        checkpoint
      end

      private

      def observe(point)
        if @on_defined && point.event == :end
          Leaks.attempt('noting a class that has loaded') { @on_defined.call(point.self, point.path) }
        end
        file = @project.relative(point.path)
        Leaks.attempt('following a statement') { step(point.event, [file, point.lineno]) } if file
      end

      # The stack holds the current line of each frame of the project, so that in `ENV['A'] = compute` the
      # assignment gets the blame, and not the last line of `compute`.
      def step(event, site)
        stack = @stacks[Thread.current]
        timed { @on_step.call(stack.last) }
        case event
        when :line then stack[-1] = site unless stack.last.is_a?(Pinned)
        when :call then stack.push(generated?(*site) && stack.last ? Pinned.new(stack.last) : site)
        when :b_call, :class then stack.push(site)
        else stack.pop if stack.size > 1
        end
      end

      # Macros such as `cattr_accessor` give the methods that they write the line of their own call.
      def generated?(file, line)
        @lines[file] ||= Real.binread("#{@project.root}/#{file}").lines
        !@lines[file][line - 1].to_s.match?(DEFINITION)
      rescue SystemCallError => e
        Leaks.problems.report('reading a source file', e)
        false
      end

      def timed
        started = Real.seconds
        yield
        @spent += Real.seconds - started
        return if @spent < SECONDS

        @trace.disable
        @stacks.each_value { |stack| stack.replace([nil]) }
      end
    end
  end
end
