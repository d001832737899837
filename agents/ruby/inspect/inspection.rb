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

    # Looking must never fail a run: what cannot be read or written is passed over.
    def self.attempt
      yield
    rescue StandardError, ScriptError, SystemStackError
      nil
    end

    # Carries out the job's inspection as the session tells it how the run goes.
    class Inspection
      def initialize(session)
        project = Project.new(session)
        request = session.job[:inspect]
        @victim = request[:victim] && Catalogue.key(request[:victim])
        @task = Leaks.attempt { TASKS[request[:task]].new(session, project, KINDS.map { |kind| kind.new(project) }) }
      end

      # A file that is about to load comes as a test without a name, which is how it is named as a victim.
      def before(test)
        Leaks.attempt do
          next conclude if Catalogue.key(test) == @victim

          @task&.checkpoint
          @task&.before_test unless test[:name].empty?
        end
      end

      def after(test)
        Leaks.attempt { @task&.after_test(test) }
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
