# frozen_string_literal: true

%w[builtin rendering contents project kind state capture lazy_code watcher].each { |part| require_relative part }
%w[task changes snapshot trace undo].each { |task| require_relative "tasks/#{task}" }
%w[environment globals constants class_variables methods thread_locals timecop_clock working_directory files]
  .each { |kind| require_relative "kinds/#{kind}" }

module Mtbisect
  # What tests leave behind in a Ruby process. A new kind of state is one subclass of Kind, listed in this file.
  module Leaks
    KINDS = [Environment, Globals, Constants, ClassVariables, Methods, ThreadLocals, TimecopClock, WorkingDirectory,
             Files].freeze
    TASKS = { 'changes' => Changes, 'snapshot' => Snapshot, 'undo' => Undo, 'trace' => Trace }.freeze

    class << self
      attr_accessor :problems

      # An inspection must never fail a run. If the block raises, the error is reported and the result is nil.
      def attempt(during)
        yield
      rescue StandardError, ScriptError, SystemStackError => e
        problems.report(during, e)
      end
    end

    # Carries out the job's inspection as the session tells it how the run goes.
    class Inspection
      def initialize(session)
        Leaks.problems = session.problems
        project = Project.new(session)
        request = session.job[:inspect]
        @victim = request[:victim] && Catalogue.key(request[:victim])
        @task = Leaks.attempt('starting the inspection') do
          TASKS[request[:task]].new(session, project, KINDS.map { |kind| kind.new(project) })
        end
      end

      # A file that is about to load comes as a test without a name, which is how it is named as a victim.
      def before(test)
        Leaks.attempt('inspecting before a test') do
          next conclude if Catalogue.key(test) == @victim

          @task&.checkpoint
          @task&.before_test unless test[:name].empty?
        end
      end

      def after(test)
        Leaks.attempt('inspecting after a test') { @task&.after_test(test) }
      end

      private

      def conclude
        @task&.before_victim
      ensure
        @task = nil
      end
    end
  end
end
