# frozen_string_literal: true

require_relative 'fork_end'
require_relative 'native_threads'
require_relative 'shared_helper'

module Mtbisect
  # Mode `warm`: boots the project once, then forks for each job. Where a fork would not behave as a new process
  # does, it exits, and the driver falls back on those. A first run it then carries out itself, unforked.
  class WarmProcess
    # These libraries start their threads anew after a fork, or can do without them.
    DISPENSABLE_THREAD = %r{/(?:active_record|concurrent|drb|listen|minitest|rb-inotify|timeout)\b}.freeze
    # The driver submits a job as it starts the process. One that declines does not wait longer than this for it.
    SECONDS_FOR_FIRST_JOB = 1
    HUNG = 'A fork waited for a lock that nothing could release.'

    # `preload` loads what each plan would load for itself. It waits for the first plan, so the first run is as ever.
    def initialize(session, preload = nil)
      @session = session
      @preload = preload
      @requests = $stdin.dup
    end

    # Returns a job, in the process that is to run it. The block boots the project: it is given the SharedHelper of
    # `files`, and says whether a fork can go on exactly where the boot ended. `partial`: more files may follow.
    def take_job(files, partial: false, &block)
      $stdin.reopen(File::NULL)
      helper = SharedHelper.new(files)
      first_run = @session.job[:firstRun]
      return unforked_job if first_run && (!helper.keeps_load_order? || (partial && !helper.found?))

      exact = boot(helper, &block)
      return unforked_job if first_run && (!exact || obstacle_to_forking)

      exit_unless_forkable
      NativeThreads.stop
      disconnect
      @session.servers&.pause('booted', root: @session.job[:root])
      fork_for_each_job
    end

    def forked?
      @forked
    end

    def took_job?
      @took_job
    end

    # The driver reads only the events of the jobs that it submits, so the reason goes to the first of those.
    def report_refusal(reason)
      job = IO.select([@requests], nil, nil, SECONDS_FOR_FIRST_JOB) && next_job
      append(job, 'problem', during: 'starting a warm process', message: reason) if job
    end

    private

    def unforked_job
      NativeThreads.stop
      next_job.tap { @requests.close } || exit
    end

    # Returns only in a child.
    def fork_for_each_job
      while (job = next_job)
        prepare_for_plans if job[:mode] == 'plan'
        child = Process.fork
        return enter_child(job) unless child

        follow(child, job)
      end
      exit
    end

    # Otherwise each child would soon collect the boot's garbage, and copy the memory that holds it.
    def prepare_for_plans
      return if @prepared

      @prepared = true
      @preload&.call
      GC.start
    end

    def next_job
      path = @requests.gets(chomp: true)
      @took_job = true
      path && Json.parse(Real.binread(path))
    end

    def boot(helper)
      yield helper
    rescue StandardError, ScriptError => e
      report_refusal("The test helper did not load: #{ProblemLog.describe(e)}")
      raise
    end

    def exit_unless_forkable
      return unless (reason = obstacle_to_forking)

      report_refusal(reason)
      exit!(1)
    end

    def obstacle_to_forking
      if needs_threads?
        'The project starts a thread as it boots, which a fork would lose.'
      elsif connection_pools.any? { |pool| in_memory?(pool) }
        'The project has a database in memory, which a fork would lose.'
      end
    end

    def needs_threads?
      others = Thread.list - [Thread.current]
      !others.all? { |thread| [*thread.backtrace, thread.inspect].any?(DISPENSABLE_THREAD) } ||
        NativeThreads.fork_would_lose_one?
    end

    def connection_pools
      return [] unless defined?(::ActiveRecord) && !::ActiveRecord.autoload?(:Base) && defined?(::ActiveRecord::Base)

      handler = ::ActiveRecord::Base.connection_handler
      # From 7.1 on the other two ways are deprecated, which a project may have made an error.
      return handler.connection_pool_list(:all) if handler.respond_to?(:each_connection_pool)

      handler.respond_to?(:all_connection_pools) ? handler.all_connection_pools : handler.connection_pool_list
    end

    # Such a database ends with its connection, and Active Record discards connections after a fork.
    def in_memory?(pool)
      settings = pool.respond_to?(:db_config) ? pool.db_config.configuration_hash : pool.spec.config
      settings[:database].to_s.match?(/:memory:|mode=memory/)
    end

    # Each child connects on first use, so none shares a socket or sees a database file that --reset has replaced.
    def disconnect
      connection_pools.each(&:disconnect!)
      ::Sequel::DATABASES.each(&:disconnect) if defined?(::Sequel::DATABASES)
    end

    def enter_child(job)
      @forked = true
      @requests.close
      ForkEnd.disown_boot
      job
    end

    def follow(child, job)
      status, hung = ForkEnd.wait_for(child, job)
      append(job, 'problem', during: 'running a fork', message: HUNG) if hung
      report_exit(job, status)
      return unless hung

      next_job&.then { |declined| append(declined, 'problem', during: 'starting a warm process', message: HUNG) }
      exit(false)
    end

    def report_exit(job, status)
      signal = status.signaled? ? { signal: "SIG#{Signal.signame(status.termsig)}" } : {}
      append(job, 'exit', code: status.exitstatus, **signal)
    end

    def append(job, type, **body)
      Real.write(job[:events], @session.event_line(type, **body), mode: 'ab')
    end
  end
end
