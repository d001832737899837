# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Opens and closes a task as the run comes to the start and to the end of the job's stretch.
    class Stretch
      def initialize(job, task)
        @task = task
        stretch = job[:inspect][:stretch]
        @kind = stretch[:kind]
        @test = Catalogue.key(stretch[:test])
        @until = stretch[:until] && Catalogue.key(stretch[:until])
        @victim = job[:inspect][:victim] && Catalogue.key(job[:inspect][:victim])
        @last = job[:steps].last&.then { |step| Catalogue.key(step) }
        @stage = :ahead
      end

      def before_file(file)
        after_file
        close if file == @until&.first
        reach_start if @kind == 'load' && file == @test.first
      end

      def after_file
        reach_end if @kind == 'load'
      end

      # The hooks of a group that also holds the victim are the victim's own.
      def around_group(tests)
        keys = tests.map { |test| Catalogue.key(test) }
        close if keys.include?(@until)
        return yield unless @kind == 'hook' && @stage == :ahead && keys.include?(@test) && !keys.include?(@victim)

        reach_start
        yield.tap { reach_end }
      end

      def before_test(test, instance)
        key = Catalogue.key(test)
        return reach_start(instance) if @stage == :ahead && @kind == 'test' && key == @test

        reach_start if @kind == 'hook' && key == @victim
        close if key == (@until || @victim)
      end

      def after_test(test)
        key = Catalogue.key(test)
        reach_end if @kind == 'test' && key == @test
        Leaks.attempt('making undone changes again') { @task.redo_changes } if key == @last
      end

      private

      # A task that fails to open is never closed, so the driver hears of its problem and of no result.
      def reach_start(instance = nil)
        return unless @stage == :ahead

        @stage = :over
        Leaks.attempt('starting the inspection') do
          @task.open(instance)
          @stage = :open
        end
      end

      def reach_end
        close unless @until
      end

      def close
        return unless @stage == :open

        @stage = :over
        Leaks.attempt('ending the inspection') { @task.close }
      end
    end

    # Stands in for a Stretch in the first run, where every test is looked at.
    class EachTest
      def initialize(task, loads)
        @task = task
        @loads = loads
      end

      def before_file(_file)
        Leaks.attempt('inspecting before a file loads') { @loads.before_file }
      end

      def after_file
        Leaks.attempt('inspecting after a file has loaded') { @loads.after_file }
      end

      def around_group(_tests)
        yield
      end

      def before_test(_test, _instance)
        Leaks.attempt('listing the loaded files') { @loads.check_origin }
        Leaks.attempt('inspecting before a test') { @task.before_test }
      end

      def after_test(test)
        Leaks.attempt('inspecting after a test') { @task.after_test(test) }
      end
    end
  end
end
